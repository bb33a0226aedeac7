"""Incidence for any period and domain, computed on request."""

from collections.abc import Sequence

import pandas as pd

from analytics.ages import ALL
from warehouse.analyses.incidence import exponents
from warehouse.analyses.incidence.estimator import ALL_METHODS, METHODS, Estimator, Request
from warehouse.analyses.incidence.network import Surveys, networks
from warehouse.analyses.incidence.table import to_frame
from warehouse.analyses.open_weeks import open_weeks
from warehouse.analyses.series.reading import chosen
from warehouse.dimensions.populations import Populations
from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.dimensions.weeks import Period, calendar_of
from warehouse.errors import TeitenError, require_choice
from warehouse.messages import count, log, some
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal, within

BY = ("week", "region", "sex", "age_group")


def incidence(
    connection: Connection,
    disease: str,
    period: Period,
    *,
    region: str | None,
    by: Sequence[str],
    method: str,
    interval: str,
    separate_types: bool,
    age_groups: Sequence[str] | None,
    level: float,
    fill_late: bool = False,
) -> pd.DataFrame:
    for item in by:
        require_choice("--by", item, BY)
    require_choice("--method", method, (*ALL_METHODS, "both"))
    require_choice("--interval", interval, ("published", "pooled"))
    if separate_types and method in ("ratio", "power"):
        raise TeitenError(
            f"--separate-types is for the expansion method; the {method} method always keeps types apart."
        )
    if fill_late and method == "power":
        raise TeitenError("--fill-late is for the ratio and expansion methods, not for the power method.")
    by = [*by, "age_group"] if age_groups else by
    methods, split = METHODS if method == "both" else [method], "sex" in by or "age_group" in by
    calendar, chunks = calendar_of(connection), []
    surveys, populations = Surveys(connection), Populations(connection)
    for network in networks(surveys, disease, region, separate_types=separate_types):
        wanted = network.regions_in(region or network.top, period) if "region" in by else [region or network.top]
        request = Request(
            [period],
            () if split else wanted,
            wanted if split else (),
            methods,
            age_groups,
            level,
            whole="week" not in by,
            fill_late=fill_late,
        )
        estimator = Estimator(connection, network, populations, calendar, request)
        chunks += estimator.estimate(period, weekly="week" in by)
        if "week" in by and period.kind != "week":
            for start in estimator.open_weeks.keys() & period.starts:
                chunks += estimator.estimate(calendar.week(start), weekly=True)
        if "ratio" in methods and (blocks := estimator.blocks(period)):
            exponent = estimator.exponent(blocks)
            if exponent.differs_from_one:
                log.warning(exponents.caution(disease, network.top, period.label, exponent))
    reports = f"sentinel_weeks where disease = {literal(disease)} and {within(period.first, period.last)}"
    warn_of_unknown_sentinels(connection, reports)
    rows = to_frame(chunks) if chunks else pd.DataFrame()
    if rows.empty:
        raise TeitenError(why_nothing(connection, disease, period, region, has_frame=bool(surveys.tops)))
    rows = rows[((rows["sex"] != ALL) == ("sex" in by)) & ((rows["age_group"] != ALL) == ("age_group" in by))]
    if rows.empty:
        raise TeitenError(
            f"The reports of {disease} in {period.label} give neither sex nor age. Leave those out of --by."
        )
    if "week" in by and (absent := set(period.starts) - {day.date() for day in rows["start_date"].unique()}):
        log.warning(f"There are no reports for {calendar.spans(list(absent))}.")
    if interval == "pooled":
        for side in ("lower", "upper"):
            rows[side], rows[f"rate_per_1000_{side}"] = (
                rows[f"pooled_{side}"],
                rows[f"pooled_{side}"] * rows["per_1000"],
            )
    # Each block comes method by method; within one, its rows are in order already.
    place = rows.groupby(["start_date", "region", "method"], sort=False).cumcount()
    order = rows.assign(place=place).sort_values(["start_date", "region", "place"], kind="stable").index
    if "region" in by and interval == "published":
        _warn_of_short_intervals(rows)
    return rows.loc[order].drop(columns=["per_1000", "too_short"]).reset_index(drop=True)


def _warn_of_short_intervals(rows: pd.DataFrame) -> None:
    if short := int(rows["too_short"].sum()):
        log.warning(
            f"The paper's interval is likely to be too short in {short:,} of {count(len(rows), 'row')}"
            f" ({some(sorted(rows['region'][rows['too_short']].unique()))}): a region's few sentinels say little of"
            " their own spread. Use --interval pooled."
        )


def why_nothing(connection: Connection, disease: str, period: Period, region: str | None, *, has_frame: bool) -> str:
    first, last, inside = connection.execute(
        f"""select min(period), max(period), bool_or({within(period.first, period.last)})
        from sentinel_weeks where disease = {literal(disease)} and cases is not null"""
    ).fetchall()[0]
    if first is None:
        return (
            f"There are no reports of {disease} from single sentinels, which estimates need. Totals by area, such as"
            " the IDWR's, are in the view area_weekly."
        )
    if not inside:
        return f"There are no reports of {disease} in {period.label}. They run from {first} to {last}."
    ours = f"{chosen([disease], region)} and {within(period.first, period.last)}"
    if period.kind != "week" and has_frame and (still_open := open_weeks(connection, ours)):
        return (
            f"{period.label} has no estimate yet, since {still_open[0].period} is left out of it."
            f" {still_open[0].note} Ask for that week alone, with --from {still_open[0].period}."
        )
    if not has_frame:
        return (
            "There is no frame to estimate from. Load a file of institutions or strata;"
            " for --as-of, with its --issued date."
        )
    return (
        f"No sentinel that reported {disease} in {period.label} lies in a"
        f" frame{f' that covers {region}' if region else ''}."
        " The view unused_reports says why each report is left out."
    )
