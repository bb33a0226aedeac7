"""What a reader must know about a figure: why it is missing, or that it rests on little."""

from enum import IntFlag

import numpy as np

from analytics.incidence.arrays import Flags, Floats, Integers, divide, greatest
from analytics.incidence.sample import Sample
from analytics.incidence.strata import Errors, Fault

# A figure is withheld if more of its frame than this had no reporting sentinel.
MOST_BORROWED = 0.5
# A figure rests on too little if it has fewer sentinels or cases than FEW, or one institution has more than MOST.
FEW, MOST = 5, 0.5
# The published interval is likely to be too short if it has less than this share of the pooled one's width.
SHORT = 0.8


class Caution(IntFlag):
    FEW_SENTINELS = 1
    FEW_CASES = 2
    ONE_INSTITUTION = 4
    ONE_RESIDUAL = 8


_CAUTIONS = {
    Caution.FEW_SENTINELS: f"Rests on fewer than {FEW} sentinels.",
    Caution.FEW_CASES: f"Rests on fewer than {FEW} reported cases.",
    Caution.ONE_INSTITUTION: "One institution has most of the region's outpatients.",
    Caution.ONE_RESIDUAL: "One sentinel's residual makes up most of the variance.",
}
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


def codes(sample: Sample, errors: Errors, regions: Floats, domains: slice, se: Floats, reported: Floats) -> Integers:
    """By time, region and domain: the sum of the cautions that apply."""
    few_sentinels = (sample.n @ regions.T < FEW)[..., None]
    few_cases = (reported > 0) & (reported < FEW)
    outpatients = sample.outpatients @ regions.T
    one_institution = (greatest(regions, sample.largest_institution) > MOST * outpatients) & (outpatients > 0)
    own_variance = errors.sampling[..., 0] - errors.lone[..., 0]
    top_variance = greatest(
        regions, own_variance * divide(sample.largest_squared_residual, sample.squared_residuals[..., 0])
    )
    is_total = np.arange(sample.cases.shape[2])[domains] == 0
    # Among a few sentinels or cases one always stands out, so that says nothing more.
    one_residual = (top_variance[..., None] > (MOST + 1e-9) * se**2) & is_total & ~few_sentinels & ~few_cases
    found: Integers = (
        few_sentinels * Caution.FEW_SENTINELS.value
        + few_cases * Caution.FEW_CASES.value
        + one_institution[..., None] * Caution.ONE_INSTITUTION.value
        + one_residual * Caution.ONE_RESIDUAL.value
    )
    return found


def sentence(code: int) -> str:
    return " ".join(text for caution, text in _CAUTIONS.items() if code & caution.value)


def is_too_short(published_width: Floats, pooled_width: Floats) -> Flags:
    return published_width < SHORT * pooled_width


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
