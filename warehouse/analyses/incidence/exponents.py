"""Fits k, the power of a sentinel's outpatients that its cases follow, and builds the power method's sums."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from analytics.incidence import exponent, power
from analytics.incidence.arrays import Floats
from analytics.incidence.exponent import Exponent
from analytics.incidence.sums import Reports, SentinelSums, WeeklySums
from warehouse.analyses.incidence import sums
from warehouse.analyses.incidence.blocks import Block
from warehouse.analyses.incidence.domains import Domains
from warehouse.store.sqltext import literal
from warehouse.store.week_table import WEEK

# A period's k is fitted on this many of its weeks, those with most cases. More would hardly narrow its interval.
BUSIEST_WEEKS = 8


def of_period(blocks: Sequence[Block]) -> Exponent:
    """One k for these blocks, to show. The power method itself has one for each week."""
    weeks = [
        (-cases, start, index)
        for index, block in enumerate(blocks)
        for start, cases in zip(block.starts, _linked_cases(block), strict=True)
    ]
    busiest = sorted(weeks)[:BUSIEST_WEEKS]
    chosen = [sorted(start for _, start, of_block in busiest if of_block == index) for index in range(len(blocks))]
    reports = [block.reports_in(starts) for block, starts in zip(blocks, chosen, strict=True) if starts]
    x, cases = np.hstack([each.x for each in reports]), np.hstack([each.cases for each in reports])
    return exponent.for_all_weeks(Reports(reports[0].stratum, x, cases))


def caution(disease: str, region: str, label: str, exponent: Exponent) -> str:
    return (
        f"The ratio method takes cases to grow in step with outpatients (k = 1), but {disease} in {region}, {label},"
        f" has k = {exponent.k:.2f} ({exponent.lower:.2f} to {exponent.upper:.2f}). Its estimates may be biased:"
        " compare them with --method power."
    )


def power_sums(block: Block, earlier: Sequence[Block], domains: Domains) -> tuple[WeeklySums, SentinelSums]:
    """`earlier` has the reports of the weeks that the block's first may look back on."""
    network, frame = block.network, block.era.frame
    weeks, sentinels = power.sums(
        sums.reports_by_domain(block, domains),
        network.frame_column(block.era, "institutions"),
        _sizes(block),
        _weekly_exponents(block, earlier),
        unknown=np.isin(np.arange(len(network.strata)), frame["stratum"][frame["source"] == "strata"]),
    )
    largest, outpatients = (network.frame_column(block.era, name) for name in ("largest_outpatients", "outpatients"))
    return replace(weeks, largest_institution=largest, outpatients=outpatients), sentinels


def _linked_cases(block: Block) -> Floats:
    """By week."""
    by_week: Floats = sums.sum_of(block, "linked_cases", block.network.methods["ratio"]).sum(axis=1)
    return by_week


def _weekly_exponents(block: Block, earlier: Sequence[Block]) -> list[Exponent]:
    """The k of each of the block's weeks, from a history of consecutive weeks that ends with the block."""
    first, strata = block.first - exponent.LOOK_BACK * WEEK, block.network.member_strata

    def week_numbers(starts: Sequence[date]) -> list[int]:
        return [(start - first) // WEEK for start in starts]

    x, cases = np.zeros((2, len(strata), (block.last - first) // WEEK + 1))
    for each in (*earlier, block):
        kept = np.array([first <= start <= block.last for start in each.starts])
        weeks = np.array(week_numbers(each.starts))[kept]
        x[:, weeks], cases[:, weeks] = each.reports.x[:, kept], each.reports.cases[:, kept, 0]
    return exponent.for_each_week(Reports(strata, x, cases[..., None]), week_numbers(block.starts))


def _sizes(block: Block) -> power.Sizes:
    listed = block.connection.execute(
        f"""select region, institution_type, outpatients from frame_institutions
        where {literal(block.first)} between first_week and last_week order by all"""
    ).df()
    rows = listed.merge(block.era.frame[["region", "institution_type", "stratum"]])
    return power.Sizes(rows["stratum"].to_numpy(np.int64), rows["outpatients"].to_numpy(float, na_value=np.nan))
