"""What a reader must know about an incidence figure, beyond what its strata's sums tell."""

from collections.abc import Sequence

from warehouse.messages import count, some

NOT_LINKED, NO_FRAME, SUPPRESSED, IN_PROGRESS = "not linked", "no frame", "suppressed", "in progress"
# By the reason that the view unused_reports gives.
_UNUSED = {
    NOT_LINKED: "at sentinels not linked to outpatients in the survey",
    NO_FRAME: "in strata without a frame",
    "type does not report": "from types that do not report the disease",
    "unknown sentinel": "from unknown sentinels, which could lie in any region",
}
DOUBTS = (*_UNUSED, SUPPRESSED, IN_PROGRESS)

NOT_COVERED = "No estimate: a survey in force does not cover this region."
NOT_THERE = "No estimate: the region did not exist, or had no frame, in some of these weeks."
REDRAWN = "The region gains or loses a part in this period, and each week follows its own boundaries."
UNLINKED = 'The {} method uses only sentinels that are linked to the survey; see "teiten status" and "teiten link".'
NOT_CROSSED = "No estimate: some reports give cases by sex and by age, but not by both."
NO_POPULATION = "No rate: no population is loaded that adds up to this group."


def of_doubts(numbers: Sequence[float]) -> str:
    """`numbers` follows DOUBTS: the cases that are left out, and then the reports that are not exact."""
    *unused, suppressed, in_progress = map(int, numbers)
    parts = [(cases, where) for cases, where in zip(unused, _UNUSED.values(), strict=True) if cases]
    reasons = ", ".join(f"{cases:,} {where}" if len(parts) > 1 else where for cases, where in parts)
    return join(
        f"Not used: {count(sum(unused), 'reported case')} in all{':' if len(parts) > 1 else ','} {reasons}."
        * bool(parts),
        f"A suppressed count is taken at its midpoint in {count(suppressed, 'report')}." * bool(suppressed),
        "A week is still in progress, so the figure will grow." * bool(in_progress),
    )


def of_cover(covers: Sequence[tuple[int, int]]) -> str:
    """For each frame of the period: how many of the region's smallest parts it covers, and how many there are."""
    (least, parts), (most, _) = (pick(covers, key=lambda cover: cover[0] / cover[1]) for pick in (min, max))
    if least == parts:
        return ""
    if least < most:
        return f"The period's surveys cover from {least} to {most} of the region's {parts} parts."
    return f"The frame covers only {least} of the region's {parts} parts; the estimate and rate are for those."


def of_carried(strata: Sequence[tuple[int, str]]) -> str:
    """From the survey and name of each stratum that a later survey lacks."""
    surveys = " or ".join(map(str, sorted({survey for survey, _ in strata})))
    names = sorted({name for _, name in strata})
    return f"A later survey lacks {some(names, 3)}, left on the {surveys} survey." * bool(names)


def of_blanks(blanks: int) -> str:
    return f"{count(blanks, 'institution')} without an outpatient count add no cases." * (blanks > 0)


def of_unknowns(share: float, what: str) -> str:
    if share >= 1:
        return f"No estimate: no reported case has a known {what}."
    percent = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    return f"Leaves out the {percent} of reported cases of unknown {what}." * (share > 0)


def join(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
