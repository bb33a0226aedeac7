"""Warnings, after a refresh, of reports that estimates could not use."""

from warehouse.analyses.incidence import notes
from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.messages import log, some
from warehouse.store import coded_notes
from warehouse.store.database import Connection, column, scalar


def warn_after_refresh(connection: Connection, run_id: int) -> None:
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
    if uneven := column(
        connection,
        f"""select disease || ' in ' || period || ' (k = ' || round(k, 2) || ')' from size_exponents
        where differs_from_one and {in_this_run} order by period desc, disease""",
    ):
        log.warning(
            f"Cases do not grow in step with outpatients for {some(uneven, 3)}, so the ratio method may be biased."
            ' Compare it with "teiten incidence --method power".'
        )
    _warn_of_missing_estimates(connection, f"from {recomputed} and estimate is null")


def _warn_of_missing_estimates(connection: Connection, rows: str) -> None:
    reasons = {
        str(part)
        for note in coded_notes.among(connection, rows).values()
        for part in note.parts
        if part.kind == "no_estimate" and part.code != notes.NOT_THERE.code
    }
    for reason in sorted(reasons)[:5]:
        log.warning(reason)
