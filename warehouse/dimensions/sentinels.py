"""Finding the identifiers in reports that no roster or survey names."""

from warehouse.messages import count, log, some
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal

ALL_REPORTS = "sentinel_weeks where true"


def unknown_sentinels(connection: Connection, reports: str = ALL_REPORTS) -> str | None:
    """`reports` is a relation with a `where` clause."""
    unknown = dict(
        connection.execute(
            """select reporter_key, sentinel_id from reporter_sentinels anti join sentinel_terms using (sentinel_id)
            anti join institutions using (institution_id)"""
        ).fetchall()
    )
    if not unknown:
        return None
    counts = connection.execute(
        f"select reporter_key, count(*) from {reports} and reporter_key in (select"
        f" unnest({literal(list(unknown))})) group by all"
    ).fetchall()
    if not counts:
        return None
    names = sorted({unknown[key] for key, _ in counts})
    lookalikes = scalar(
        connection,
        f"select count(*) from (select sentinel_id from sentinels union select institution_id from institutions)"
        f" where ltrim(sentinel_id, '0') in (select ltrim(unnest({literal(names[:1000])}), '0'))",
    )
    message = (
        f"{count(sum(number for _, number in counts), 'report')} from {count(len(names), 'unknown identifier')}"
        f" ({some(names)}): kept, but left out of estimates until a roster or survey names them."
    )
    if lookalikes:
        message += " Known identifiers look alike: were leading zeros lost, or sentinel_id and institution_id mixed up?"
    return message


def warn_of_unknown_sentinels(connection: Connection, reports: str = ALL_REPORTS) -> None:
    if message := unknown_sentinels(connection, reports):
        log.warning(message)
