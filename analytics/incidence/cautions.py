"""What a reader must know about a figure, in words."""

from analytics.incidence.regions import MOST_BORROWED
from analytics.incidence.strata import Fault

NO_CASES = "No case was reported, so the published interval has no width; the pooled one has."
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
    Fault.NO_SIZES: "No estimate: the power method needs the outpatients of each institution of {}, not their total.",
}


def of_strata(
    fault: int, stratum: tuple[str, str], borrowed_share: float, lone_strata: float, census_strata: float
) -> str:
    """Why a figure is missing, or else which rules for thin strata it rests on. `stratum` is the faulty one."""
    if fault:
        return _FAULTS[Fault(fault)].format(" ".join(stratum))
    if borrowed_share > MOST_BORROWED + 1e-12:
        return f"No estimate: {borrowed_share:.0%} of the frame had no reporting sentinel."
    sentences = []
    if borrowed_share:
        share = f"{borrowed_share:.1%}" if borrowed_share >= 0.001 else "Under 0.1%"
        sentences.append(f"{share} of the frame had no reporting sentinel and borrowed its ratio.")
    if lone_strata:
        sentences.append(f"{_strata(lone_strata)} with a lone sentinel borrowed a variance.")
    if census_strata:
        sentences.append(f"The frame has no institution but the sentinels in {_strata(census_strata)}.")
    return " ".join(sentences)


def _strata(number: float) -> str:
    return "1 stratum" if number == 1 else f"{number:,.0f} strata"
