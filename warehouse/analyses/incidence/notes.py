"""What a reader must know about an incidence figure."""

from analytics.incidence.regions import MOST_BORROWED
from analytics.incidence.strata import Fault
from warehouse.messages import count

_FAULTS = {
    Fault.NO_SPREAD: (
        "No interval: {} has fewer than two reporting sentinels, and no others of its type to borrow from."
    ),
    Fault.NO_DONOR: "No estimate: {} has no usable report in some week, and none of its type to borrow from.",
    Fault.NO_OUTPATIENTS: "No estimate: the frame has no outpatient total for {}.",
    Fault.TOO_FEW_OUTPATIENTS: "No estimate: the sentinels of {} have more outpatients than its whole frame.",
    Fault.TOO_MANY_SENTINELS: (
        "No estimate: {} has more reporting sentinels than institutions. Correct the frame or the roster."
    ),
}


def of_strata(
    fault: int, stratum: tuple[str, str], borrowed_share: float, lone_strata: float, census_strata: float
) -> str:
    if fault:
        return _FAULTS[Fault(fault)].format(" ".join(stratum))
    if borrowed_share > MOST_BORROWED + 1e-12:
        return f"No estimate: {borrowed_share:.0%} of the frame had no reporting sentinel."
    borrowed = f"{_percent(borrowed_share)} of the frame had no reporting sentinel and borrowed its ratio." * (
        borrowed_share > 0
    )
    lone = f"{count(int(lone_strata), 'stratum', 'strata')} with a lone sentinel borrowed a variance." * (
        lone_strata > 0
    )
    census = f"The frame has no institution but the sentinels in {count(int(census_strata), 'stratum', 'strata')}."
    return join(borrowed, lone, census * (census_strata > 0))


def of_frame(covered: list[int], leaves: int, blanks: int) -> str:
    """`covered` counts the region's parts in each of the period's surveys."""
    least, most = min(covered), max(covered)
    if not least:
        return "No estimate: a survey in force does not cover this region."
    return join(
        f"The period's surveys cover from {least} to {most} of the region's {leaves} parts." * (least < most),
        f"The frame covers only {most} of the region's {leaves} parts; the estimate and rate are for those."
        * (least == most < leaves),
        f"{count(blanks, 'institution')} without an outpatient count add no cases." * (blanks > 0),
    )


def of_unknowns(share: float, what: str) -> str:
    if share >= 1:
        return f"No estimate: no reported case has a known {what}."
    return f"Leaves out the {_percent(share)} of reported cases of unknown {what}." * (share > 0)


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def join(*sentences: str) -> str:
    text = " ".join(filter(None, sentences))
    return text[:1].upper() + text[1:]


NO_CASES = "No case was reported, so the published interval has no width; the pooled one has."
UNLINKED = 'The ratio method uses only sentinels that are linked to the survey; see "teiten status" and "teiten link".'
NOT_CROSSED = "No estimate: some reports give cases by sex and by age, but not by both."
NO_POPULATION = "No rate: no population is loaded that adds up to this group."
