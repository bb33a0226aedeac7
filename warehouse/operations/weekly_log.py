"""What `update` says about the week at hand: which weeks are open, and how many are late for the last one before."""

from warehouse.analyses.open_weeks import announcements, open_weeks
from warehouse.dimensions.weeks import calendar_of
from warehouse.messages import log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal


def tell_of_week(connection: Connection) -> None:
    _tell_of_late(connection)
    for sentence in announcements(open_weeks(connection)):
        log.info(sentence, extra={"fields": {"event": "open_week"}})


def _tell_of_late(connection: Connection) -> None:
    latest = scalar(
        connection,
        """select max(start_date) from active_weeks
        anti join (from open_weeks where affects_counts) using (disease, start_date)
        where start_date <= current_date""",
    )
    if latest is None:
        return
    week = calendar_of(connection).label(latest)
    for kind, expected, late in connection.execute(
        f"""select if(sentinel_id is null, 'regions', 'sentinels'), count(*), count(*) filter (not has_reported)
        from (
            select sentinel_id, region, bool_or(has_reported) as has_reported from expected_senders({literal(latest)})
            anti join (from open_weeks where affects_counts and start_date = {literal(latest)}) using (disease, region)
            group by all
        ) group by all order by all"""
    ).fetchall():
        remedy = f' "teiten late --week {week}" names the other {late:,}.' if late else ""
        fields = {"event": "completeness", "period": week, "expected": expected, "late": late}
        log.info(f"{week}: {expected - late:,} of {expected:,} {kind} have reported.{remedy}", extra={"fields": fields})
