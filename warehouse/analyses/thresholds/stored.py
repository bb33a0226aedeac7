"""`thresholds`: one part for each disease and season, which the season's own figures do not change."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import pandas as pd

from warehouse.analyses.parts import Inputs, Part
from warehouse.analyses.series import HAS_FIGURE, basis_of
from warehouse.analyses.thresholds import query
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.sqltext import literal
from warehouse.store.week_table import WEEK

RESULT = "thresholds"


def parts(inputs: Inputs) -> Iterator[Part]:
    weeks, exclusions = basis_of(inputs)
    calendar = inputs.calendar
    for disease, regions, firsts in inputs.connection.execute(
        f"""select disease, list(region order by region), list(first order by region) from (
            select disease, region, min(start_date) as first from area_weekly where {HAS_FIGURE} group by all
        ) group by disease order by disease"""
    ).fetchall():
        for season in map(calendar.season, sorted(set(map(calendar.season_year, weeks.starts[disease])))):
            before = date.min, season.first - WEEK
            known = [region for region, first in zip(regions, firsts, strict=True) if first <= season.last]
            facts = (known, weeks.digest(disease, *before), exclusions.of(disease, *before))
            beside = [*weeks.loads(disease, *before), *inputs.loads("exclusions")]
            yield inputs.part(RESULT, disease, season.label, loads=(), facts=facts, beside=beside)


def delete(connection: Connection, _inputs: Inputs, subject: str, label: str) -> None:
    connection.execute(f"delete from {RESULT} where disease = {literal(subject)} and season = {literal(label)}")


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    years = defaultdict(set)
    for part in stale:
        years[part.subject].add(int(part.period[:4]))
    last = inputs.calendar.season(max(map(max, years.values()))).last
    rows = [
        query.row(inputs.calendar, series, year)
        for series in query.read(inputs.connection, years, last, basis_of(inputs)[1])
        for year in sorted(years[series.disease])
        if year >= min(series.reported)
    ]
    append(connection, RESULT, pd.DataFrame(rows))
