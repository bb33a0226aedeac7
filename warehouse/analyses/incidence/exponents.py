"""k, the power of a sentinel's outpatients that its cases follow, and the sums of the method that uses it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from analytics.incidence import power
from analytics.incidence.sums import Reports, SentinelSums, WeeklySums
from warehouse.analyses.incidence.blocks import Block
from warehouse.analyses.incidence.domains import Domains
from warehouse.store.sqltext import literal
from warehouse.store.week_table import WEEK

# A period's k is fitted on this many of its weeks, those with most cases. More would hardly narrow its interval.
BUSIEST_WEEKS = 8


def of_period(blocks: Sequence[Block]) -> power.Exponent:
    """One k for these blocks, to show. The power method itself has one for each week."""
    weeks = sorted((-cases, start, place) for place, block in enumerate(blocks) for start, cases in block.cases.items())
    chosen = [[start for _, start, at in weeks[:BUSIEST_WEEKS] if at == place] for place in range(len(blocks))]
    parts = [block.reports_in(sorted(starts)) for block, starts in zip(blocks, chosen, strict=True) if starts]
    x, cases = (np.concatenate([getattr(part, name) for part in parts], axis=1) for name in ("x", "cases"))
    return power.exponent(Reports(parts[0].stratum, x, cases))


def caution(disease: str, region: str, label: str, exponent: power.Exponent) -> str:
    return (
        f"The ratio method takes cases to grow in step with outpatients (k = 1), but {disease} in {region}, {label},"
        f" has k = {exponent.k:.2f} ({exponent.lower:.2f} to {exponent.upper:.2f}). Its estimates may be biased:"
        " compare them with --method power."
    )


def power_sums(block: Block, earlier: Sequence[Block], domains: Domains) -> tuple[WeeklySums, SentinelSums]:
    """`earlier` holds the reports of the weeks that the block's first may look back on."""
    network, first = block.network, block.first - power.LOOK_BACK * WEEK

    def places(starts: Sequence[date]) -> list[int]:
        return [(start - first) // WEEK for start in starts]

    x, cases = np.zeros((2, len(network.member_strata), (block.last - first) // WEEK + 1))
    for each in (*earlier, block):
        kept = np.array([first <= start <= block.last for start in each.starts])
        at = np.array(places(each.starts))[kept]
        x[:, at], cases[:, at] = each.reports.x[:, kept], each.reports.cases[:, kept, 0]
    exponents = power.weekly_exponents(Reports(network.member_strata, x, cases[..., None]), places(block.starts))
    on_totals = block.era.frame["stratum"][block.era.frame["source"] == "strata"]
    weeks, sentinels = power.sums(
        block.reports_by(domains),
        network.frame_column(block.era, "institutions"),
        _sizes(block),
        exponents,
        unknown=np.isin(np.arange(len(network.strata)), on_totals),
    )
    largest, outpatients = (network.frame_column(block.era, name) for name in ("largest_outpatients", "outpatients"))
    return replace(weeks, largest=largest, outpatients=outpatients), sentinels


def _sizes(block: Block) -> power.Sizes:
    listed = block.connection.execute(
        f"""select region, institution_type, outpatients from frame_institutions
        where {literal(block.first)} between first_week and last_week order by all"""
    ).df()
    rows = listed.merge(block.era.frame[["region", "institution_type", "stratum"]])
    return power.Sizes(rows["stratum"].to_numpy(np.int64), rows["outpatients"].to_numpy(float, na_value=np.nan))
