"""One issue of the bulletin: its region, its week, and every disease's figures there. None is of a later week."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from analytics.notes import Note
from warehouse.dimensions.weeks import Calendar, Period, calendar_of
from warehouse.errors import TeitenError
from warehouse.report.change import change
from warehouse.report.language import Language
from warehouse.store import coded_notes
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal, within
from warehouse.store.week_table import WEEK

Row = dict[Any, Any]


def records(rows: pd.DataFrame) -> list[Row]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


@dataclass(frozen=True)
class Issue:
    connection: Connection
    calendar: Calendar
    region: str
    week: Period
    language: Language

    def rows(self, query: str) -> pd.DataFrame:
        return self.connection.execute(query).df()

    def note(self, row: Row) -> Note | None:
        """The note of a row of a result table."""
        return coded_notes.of(self.connection, row["note"])

    @property
    def now(self) -> str:
        return f"start_date = {literal(self.week.first)}"

    @property
    def past_year(self) -> str:
        return within(self.week.first - 52 * WEEK, self.week.first)

    def inside(self, distance: str = ">= 0") -> list[str]:
        """The regions inside this one, by the boundaries of the week."""
        return column(
            self.connection,
            f"""select region from region_ancestor_terms where ancestor = {literal(self.region)} and distance {distance}
            and {literal(self.week.first)} between first_week and last_week order by all""",
        )

    @cached_property
    def region_names(self) -> dict[str, str]:
        return self._names("region", "regions")

    @cached_property
    def disease_names(self) -> dict[str, str]:
        return self._names("disease", "diseases")

    def _names(self, code: str, view: str) -> dict[str, str]:
        query = f"select {code}, coalesce({self.language.name_column}, {code}) from {view}"
        return dict(self.connection.execute(query).fetchall())

    def figures(self, regions: list[str]) -> list[Row]:
        """One row for each disease of this issue and each of the regions, with the week before beside it."""
        before = literal(self.week.first - WEEK)
        rows = self.rows(
            f"""with latest as materialized (from area_weekly where {self.now}),
            earlier as (
                select disease, region, cases as cases_before, sentinels as sentinels_before, rate as rate_before,
                    rate_unit as rate_unit_before, source as source_before
                from area_weekly where start_date = {before}
            ), alerted as (
                select disease, region, alert, start_level, end_level, advisory_level, rate as alert_rate,
                    rate_unit as alert_unit
                from alerts where {self.now}
            ), graded as (
                select disease, region, level, level_order from weekly_levels where {self.now}
            )
            from (select unnest({literal(regions)}::varchar[]) as region)
            cross join (select disease from weekly_series where region = {literal(self.region)} and {self.now})
            left join latest using (disease, region)
            left join earlier using (disease, region)
            left join alerted using (disease, region)
            left join graded using (disease, region)
            order by rate_unit, rate desc nulls last, cases desc nulls last, region, disease"""
        )
        return [
            row
            | {
                "region_name": self.region_names[row["region"]],
                "disease_name": self.disease_names[row["disease"]],
                "has_figure": row["cases"] is not None or row["rate"] is not None,
                "change": change(row),
            }
            for row in records(rows)
        ]

    @cached_property
    def diseases(self) -> dict[str, Row]:
        """Each disease with a figure this week, with the rows of the region's parts."""
        rows, diseases = self.figures([self.region, *self.inside("= 1")]), {}
        for row in rows:
            if row["region"] == self.region:
                parts = [part for part in rows if part["disease"] == row["disease"] and part is not row]
                alerts = Counter(part["alert"] for part in parts if part["alert"])
                diseases[row["disease"]] = row | {"parts": parts, "change": change(row, parts), "alerts": alerts}
        return diseases


def choose(
    connection: Connection, disease: str | None, region: str | None, week: Period | None, language: Language
) -> tuple[Issue, str | None]:
    """The issue of the latest week, and its disease. That is None where there are only laboratory results."""
    if week and week.kind != "week":
        raise TeitenError(f"A bulletin is for one week, such as 2015-W05, not {week.label}.")
    where = f"region = {literal(region)}" if region else "region in (select region from regions where parent is null)"
    where += f" and start_date = {literal(week.first)}" if week else ""
    found = connection.execute(
        _main_series(f"{where} and disease = {literal(disease)}" if disease else where)
    ).fetchall()
    if not found and not disease:
        found = connection.execute(
            f"""select null, region, max(start_date) from (
                select ancestor as region, start_date, tested from lab_weekly join region_ancestors using (region)
            ) where {where} group by region order by max(start_date) desc, sum(tested) desc, region limit 1"""
        ).fetchall()
    if not found:
        asked = ", ".join(filter(None, (disease, region, week.label if week else None)))
        raise TeitenError(
            f"There are no weekly reports{f' for {asked}' if asked else ''} to write about."
            ' "teiten status" shows what is loaded.'
        )
    [(disease, region, start)], calendar = found, calendar_of(connection)
    return Issue(connection, calendar, str(region), calendar.week(start), language), disease


def _main_series(where: str) -> str:
    """Influenza, else influenza-like illness, else the disease with the most cases; in a region that is up to date."""
    return f"""select disease, region, max(start_date) from weekly_series where {where}
        group by disease, region
        order by disease = 'influenza' desc, disease = 'ili' desc,
            max(start_date) = max(max(start_date)) over (partition by disease) desc,
            sum(cases) desc nulls last, count(*) desc, disease, region limit 1"""
