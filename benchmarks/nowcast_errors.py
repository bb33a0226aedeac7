"""Each week's nowcast against the count as it ended up: python -m benchmarks.nowcast_errors REVISIONS.csv

The file has region, week_ending, issued and cases. docs/methods/nowcast.md describes the one of US admissions.
"""

import argparse
from pathlib import Path

import pandas as pd

from analytics.nowcast import nowcast
from benchmarks.measure import heading, row

LAGS = range(4)
# The season 2024/25. Later issues only settle its counts.
FIRST_ISSUE, LAST_ISSUE = "2024-11-01", "2025-05-31"
NATION = "US"


def replayed(revisions: pd.DataFrame, link: str = "median", level: float = 0.95) -> pd.DataFrame:
    """The nowcasts of each week's last issue, made from what was known on that day, beside the `final` counts."""
    days = revisions["issued"].drop_duplicates()
    days = days[days.between(FIRST_ISSUE, LAST_ISSUE)]
    days = days.groupby((days - revisions["week_ending"].min()).dt.days // 7).max()
    made = pd.concat(nowcast(revisions, day.date(), link=link, level=level, sums=[NATION]) for day in days)
    final = revisions.sort_values("issued").drop_duplicates(["region", "week_ending"], keep="last")
    rows = made.merge(final.rename(columns={"cases": "final"}), on=["region", "week_ending"])
    return rows[rows["lag"].isin(LAGS) & rows["reported"].notna()]


def error(rows: pd.DataFrame, column: str) -> "pd.Series[float]":
    """Missing if any nowcast is."""
    return (rows[column] - rows["final"]).abs().groupby(rows["lag"]).agg(lambda each: each.mean(skipna=False))


def coverage(rows: pd.DataFrame) -> "pd.Series[float]":
    return rows["final"].between(rows["lower"], rows["upper"]).groupby(rows["lag"]).mean().astype(float)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revisions", type=Path)
    revisions = pd.read_csv(parser.parse_args().revisions, dtype={"region": str}, parse_dates=["week_ending", "issued"])
    everywhere = replayed(revisions)
    ours, ladder, halves = (
        rows[rows["region"] != NATION]
        for rows in (everywhere, replayed(revisions, "chain_ladder"), replayed(revisions, level=0.5))
    )
    reported, nowcast_error, nation = error(ours, "reported"), error(ours, "nowcast"), everywhere.drop(ours.index)
    heading(f"{ours['region'].nunique()} regions", *(f"lag {lag}" for lag in LAGS))
    for name, figures, form in (
        ("nowcasts", ours.groupby("lag").size(), ","),
        ("mean absolute error, as reported", reported, ".3f"),
        ("plain chain ladder", error(ladder, "nowcast"), ".3f"),
        ("teiten's nowcast", nowcast_error, ".3f"),
        ("its error over the report's", nowcast_error / reported, ".3f"),
        ("its 95% interval covers", coverage(ours), ".1%"),
        ("its 50% interval covers", coverage(halves), ".1%"),
        ("for the nation, its error over the report's", error(nation, "nowcast") / error(nation, "reported"), ".3f"),
        ("for the nation, its 95% interval covers", coverage(nation), ".1%"),
    ):
        row(name, *(format(figure, form) for figure in figures))
    holds = nowcast_error[0] <= 0.9 * reported[0] and (nowcast_error <= reported).all() and coverage(ours).min() >= 0.9
    print(f"\nAt least 10% better at lag 0, no worse later, and covering 90% or more: {'yes' if holds else 'no'}.")
    raise SystemExit(not holds)


if __name__ == "__main__":
    main()
