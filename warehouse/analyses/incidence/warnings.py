"""Warnings, after a refresh, of reports that estimates could not use."""

from collections import defaultdict

from analytics.notes import Note
from warehouse.analyses.incidence import notes
from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.messages import log, some
from warehouse.store import coded_notes
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal


def uneven_years(connection: Connection) -> list[tuple[str, str]]:
    """The diseases and years in which cases do not grow in step with outpatients."""
    return connection.execute("select disease, period from size_exponents where differs_from_one").fetchall()


def warn_after_refresh(connection: Connection, run_id: int, known_uneven: list[tuple[str, str]]) -> None:
    """Tells of what is new, so that a weekly log does not repeat itself."""
    warn_of_unknown_sentinels(connection)
    if scalar(connection, "select count(*) = 0 from active_loads where layout in ('institutions', 'strata')"):
        if scalar(connection, "select count(*) from active_loads where layout = 'reports'"):
            log.warning("Nothing can be estimated from the reports until a file of institutions or strata is loaded.")
        return
    in_this_run = f"(disease, period) in (select subject, period from result_inputs where run_id = {run_id})"
    recomputed = (
        f"incidence_estimates where period_type = 'year' and sex = 'all' and age_group = 'all' and {in_this_run}"
    )
    used = "sum(sentinels) filter (method = '{}')"
    if scalar(connection, f"select {used.format('ratio')} < {used.format('expansion')} / 2 from {recomputed}"):
        log.warning('Most sentinels are not linked to the survey, which the ratio method needs. Run "teiten link".')
        return
    exponents = connection.execute(
        f"select disease, period, k from size_exponents where differs_from_one and {in_this_run} order by 2 desc, 1"
    ).fetchall()
    if uneven := [f"{name} in {year} (k = {k:.2f})" for name, year, k in exponents if (name, year) not in known_uneven]:
        log.warning(
            f"Cases do not grow in step with outpatients for {some(uneven, 3)}, so the ratio method may be biased."
            ' Compare it with "teiten incidence --method power".'
        )
    _warn_of_missing_estimates(connection, run_id)


def _warn_of_missing_estimates(connection: Connection, run_id: int) -> None:
    """For each kind of reason, its latest week and region, and how many others there are."""
    rows = f"""select disease, period, region, note from incidence_estimates
        where period_type = 'week' and sex = 'all' and age_group = 'all' and estimate is null
            and (disease, period[:4]) in (select subject, period from result_inputs where run_id = {run_id})
            and {_in_new_weeks(connection, run_id)}"""
    coded, by_code = coded_notes.among(connection, rows), defaultdict[str, dict[str, Note]](dict)
    for disease, period, region, note in connection.execute(
        f"{rows} order by period desc, disease, region, note"
    ).fetchall():
        for part in coded[note].parts if note else ():
            if part.kind == "no_estimate" and part.code != notes.NOT_THERE.code:
                by_code[part.code].setdefault(f"{disease} in {region} in {period}", part)
    for reasons in by_code.values():
        (place, reason), *others = reasons.items()
        likewise = (
            f" Nor is there one, for a like reason, for {some([place for place, _ in others], 2)}." if others else ""
        )
        log.warning(f"{place}: {reason}{likewise}")


def _in_new_weeks(connection: Connection, run_id: int) -> str:
    """A condition for the weeks that have new reports since the last refresh; for all, if anything else is new."""
    runs = f"from refresh_runs where outcome = 'succeeded' and run_id <= {run_id} order by run_id desc limit 2"
    found = connection.execute(f"select load_ids, is_full {runs}").fetchall()
    if len(found) < 2 or found[0][1]:
        return "true"
    changed = literal(sorted({*found[0][0]} ^ {*found[1][0]}))
    weekly = "('reports', 'area_reports', 'lab_reports')"
    if scalar(connection, f"select bool_and(layout in {weekly}) from loads where load_id in {changed}"):
        return f"(disease, start_date) in (select disease, start_date from load_weeks where load_id in {changed})"
    return "true"
