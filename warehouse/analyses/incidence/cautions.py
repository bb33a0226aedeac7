"""Warnings, after a refresh, of reports that estimates could not use."""

from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.messages import log
from warehouse.store.database import Connection, scalar


def warn_after_refresh(connection: Connection, run_id: int) -> None:
    warn_of_unknown_sentinels(connection)
    if scalar(connection, "select count(*) = 0 from active_loads where layout in ('institutions', 'strata')"):
        if scalar(connection, "select count(*) from active_loads where layout = 'reports'"):
            log.warning("Nothing can be estimated from the reports until a file of institutions or strata is loaded.")
        return
    recomputed = f"""incidence_estimates where period_type = 'year' and sex = 'all' and age_group = 'all'
        and (disease, period) in (select subject, period from result_inputs where run_id = {run_id})"""
    used = "sum(sentinels) filter (method = '{}')"
    if scalar(connection, f"select {used.format('ratio')} < {used.format('expansion')} / 2 from {recomputed}"):
        log.warning('Most sentinels are not linked to the survey, which the ratio method needs. Run "teiten link".')
        return
    for (note,) in connection.execute(
        f"""select distinct regexp_extract(note, '^No estimate: [^.]*\\.') from {recomputed}
        and estimate is null order by all limit 5"""
    ).fetchall():
        log.warning(note)
