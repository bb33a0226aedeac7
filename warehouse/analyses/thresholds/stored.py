"""`thresholds`: one partition for each disease and season, which the season's own figures do not change."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import pandas as pd

from warehouse.analyses.partitions import Inputs, Partition
from warehouse.analyses.series.digests import basis_of
from warehouse.analyses.thresholds import ANALYSIS, query
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.week_table import WEEK

RESULT = ANALYSIS.result


def partitions(inputs: Inputs) -> Iterator[Partition]:
    weeks, exclusions = basis_of(inputs)
    calendar = inputs.calendar
    for disease, regions, firsts in inputs.connection.execute(
        """select disease, list(region order by region), list(first order by region) from (
            select disease, region, min(start_date) as first from weekly_series group by all
        ) group by disease order by disease"""
    ).fetchall():
        for season in map(calendar.season, sorted(set(map(calendar.season_year, weeks.starts[disease])))):
            before = date.min, season.first - WEEK
            known = [region for region, first in zip(regions, firsts, strict=True) if first <= season.last]
            facts = (known, weeks.digest(disease, *before), exclusions.of(disease, *before))
            sources = [*weeks.loads(disease, *before), *inputs.loads("exclusions")]
            yield inputs.partition(RESULT, disease, season.label, loads=(), facts=facts, sources=sources)


def compute(connection: Connection, inputs: Inputs, stale: list[Partition]) -> None:
    years = defaultdict(set)
    for partition in stale:
        years[partition.subject].add(int(partition.period[:4]))
    last = inputs.calendar.season(max(map(max, years.values()))).last
    rows = [
        query.row(inputs.calendar, series, year)
        for series in query.read(inputs.connection, years, last, basis_of(inputs)[1])
        for year in sorted(years[series.disease])
        if year >= min(series.reported)
    ]
    append(connection, RESULT, pd.DataFrame(rows))
