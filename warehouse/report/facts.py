"""The figures that a bulletin shows. None rests on a week after the bulletin's own."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from analytics.ages import ALL, UNKNOWN
from analytics.errors import AnalysisError
from warehouse.analyses.incidence.query import incidence
from warehouse.analyses.sex_ratios import query as sex_ratios
from warehouse.dimensions.populations import Populations
from warehouse.dimensions.weeks import Calendar, Period, calendar_of
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal, within
from warehouse.store.week_table import WEEK

# The studies of burden and of age are of influenza, so other diseases' bulletins leave them out.
_STUDIED = ("influenza", "ili")


@dataclass(frozen=True)
class Facts:
    connection: Connection
    calendar: Calendar
    disease: str
    region: str
    week: Period

    def rows(self, query: str) -> pd.DataFrame:
        return self.connection.execute(query).df()

    @property
    def _ours(self) -> str:
        return (
            f"disease = {literal(self.disease)} and region = {literal(self.region)}"
            f" and start_date <= {literal(self.week.first)}"
        )

    @property
    def _past_year(self) -> str:
        return f"start_date > {literal(self.week.first - 53 * WEEK)}"

    def history(self) -> pd.DataFrame:
        return self.rows(
            f"""select start_date, season, week, cases, cases_per_sentinel as rate from area_weekly
            join weeks using (start_date) where {self._ours} and cases is not null order by start_date"""
        )

    def estimates(self) -> pd.DataFrame:
        return self.rows(
            f"""from incidence_estimates where {self._ours} and {self._past_year}
            and period_type = 'week' and sex = 'all' and age_group = 'all' order by start_date, method desc"""
        )

    def sex_ratios(self, period: Period) -> pd.DataFrame:
        cells = self.rows(
            f"""select sex, age_group, sum(cases)::bigint as cases from area_cases
            where {self._ours} and start_date >= {literal(period.first)} group by all"""
        )
        if not cells["cases"][cells["sex"] != UNKNOWN].any():
            return pd.DataFrame()
        years = sorted({self.calendar.number(start)[0] for start in period.starts})
        # Exact, since a small region or a young season has too few cases for the normal intervals.
        return sex_ratios.ratios(sex_ratios.Side(cells, [self.region], years), Populations(self.connection), exact=True)

    def by_age(self, period: Period, age_groups: list[str]) -> pd.DataFrame:
        """By the ratio method, or by expansion where the frame has no sizes."""
        rows = incidence(
            self.connection,
            self.disease,
            period,
            region=self.region,
            by=["sex", "age_group"],
            method="both",
            interval="published",
            separate_types=False,
            age_groups=age_groups,
            level=0.95,
        )
        rows = rows[rows["estimate"].notna() & (rows["sex"] != UNKNOWN) & (rows["age_group"] != UNKNOWN)]
        return rows[rows["method"] == ("ratio" if (rows["method"] == "ratio").any() else "expansion")]

    def age_and_sex(self, period: Period, *, estimated: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Estimates and sex ratios; either may be empty."""
        by_age = ratios = pd.DataFrame()
        try:
            ratios = self.sex_ratios(period)
            if estimated and len(ratios):
                groups = ratios["age_group"][ratios["male_population"].notna()]
                by_age = self.by_age(period, [group for group in groups if group not in (ALL, UNKNOWN)])
        except (TeitenError, AnalysisError) as error:
            log.warning(f"The bulletin lacks some figures by age and sex. {error}")
        return by_age, ratios

    def this_week(self) -> pd.DataFrame:
        """One row for each disease, in the region and in each of its parts, with the week before beside it."""
        day, region = literal(self.week.first), literal(self.region)
        return self.rows(
            f"""with two_weeks as materialized (
                select disease, region, start_date, cases, sentinels, cases_per_sentinel as rate, source
                from area_weekly where {within(self.week.first - WEEK, self.week.first)}
            ), earlier as (
                select disease, region, cases as cases_before, sentinels as sentinels_before, rate as rate_before,
                    source as source_before
                from two_weeks where start_date < {day}
            ), latest as (
                select * exclude (start_date) from two_weeks where start_date = {day}
            ), levels as (
                select disease, region, alert, start_level, end_level, advisory_level
                from alerts where start_date = {day}
            ), places as (
                select region, coalesce(name, region) as region_name from regions where {region} in (region, parent)
            ), named as (
                select disease, coalesce(name, disease) as disease_name from diseases
                where disease in (select disease from latest where region = {region} and cases is not null)
            )
            from places cross join named
            left join latest using (disease, region)
            left join earlier using (disease, region)
            left join levels using (disease, region)
            order by rate desc nulls last, cases desc nulls last, region, disease"""
        )

    def last_issue(self) -> date | None:
        issued: date | None = scalar(
            self.connection,
            f"""select max(issued) from active_weeks
            where disease = {literal(self.disease)} and start_date = {literal(self.week.first)}""",
        )
        return issued

    def completeness(self) -> pd.DataFrame:
        return self.rows(f"from reporting_completeness where {self._ours} and {self._past_year} order by start_date")

    def burden(self) -> pd.DataFrame:
        return self.rows(
            f"""from burden_estimates join age_groups using (age_group)
            where rate_per_100000 is not null and {self.disease in _STUDIED} order by study, syndrome, from_months"""
        )

    def age_curves(self) -> pd.DataFrame:
        return self.rows(
            f"""select model_age_curves.*, link from model_age_curves join model_fits using (fit)
            where {self.disease in _STUDIED} qualify count(estimate) over (partition by fit) > 0 order by fit, age"""
        )


def choose(connection: Connection, disease: str | None, region: str | None, week: Period | None) -> Facts:
    """Influenza if there is any, else the disease with the most cases; then its latest week."""
    if week and week.kind != "week":
        raise TeitenError(f"A bulletin is for one week, such as 2015-W05, not {week.label}.")
    conditions = [
        "cases is not null",
        f"region = {literal(region)}" if region else "parent is null",
        *([f"disease = {literal(disease)}"] if disease else []),
        *([f"start_date = {literal(week.first)}"] if week else []),
    ]
    found: list[Any] = connection.execute(
        f"""select disease, region, max(start_date) from area_weekly join regions using (region)
        where {" and ".join(conditions)} group by disease, region
        order by disease = 'influenza' desc, sum(cases) desc, disease, region limit 1"""
    ).fetchall()
    if not found:
        asked = ", ".join(filter(None, (disease, region, week.label if week else None)))
        raise TeitenError(
            f"There are no weekly reports{f' for {asked}' if asked else ''} to write about."
            ' "teiten status" shows what is loaded.'
        )
    calendar = calendar_of(connection)
    return Facts(connection, calendar, found[0][0], found[0][1], calendar.week(found[0][2]))
