"""The tables of one copy: full or public, with its own row in bi_info."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from warehouse.publish.marks import Limits
from warehouse.publish.relations import FIGURES
from warehouse.publish.source import Table, describe
from warehouse.store.database import Connection, now
from warehouse.store.sqltext import literal
from warehouse.store.staleness import staleness

# Many published views read these. A temporary table of the same name stands in for each, so it is worked out once.
_SHARED_STEPS = (
    *("regions", "diseases", "region_ancestor_terms", "area_weekly", "alerts", "reporting_completeness"),
    *("weekly_levels", "season_course", "bi_reports", "bi_cases", "bi_estimates"),
)
_ADDITIVE = {"reported_cases", "estimate"}


def contents(cursor: Connection, relations: Sequence[str], limits: Limits | None) -> tuple[Table, ...]:
    if "bi_info" in relations:
        for name in _SHARED_STEPS:
            cursor.execute(f"create temp table {name} as from {name}")
    if limits:
        from warehouse.publish.public.tables import public_tables

        tables = public_tables(cursor, limits)
    else:
        tables = list(describe(cursor, relations))
    return tuple(
        _stamped(cursor, table, limits) if table.name == "bi_info" else _with_advice(table) for table in tables
    )


def _stamped(cursor: Connection, info: Table, limits: Limits | None) -> Table:
    facts = {"published_at": now(), "is_stale": staleness(cursor) is not None} | (asdict(limits) if limits else {})
    replaced = ", ".join(f"{literal(value)} as {name}" for name, value in facts.items())
    return replace(info, substitute=f"(select * replace ({replaced}) from bi_info)")


def _with_advice(table: Table) -> Table:
    """A BI tool offers to add up every number, and shows its description beside the offer."""
    if table.name not in FIGURES:
        return table
    columns = []
    for column in table.columns:
        is_number = column.type in ("INTEGER", "BIGINT", "DOUBLE")
        advice = " Adds up, for one disease." if column.name in _ADDITIVE else " Does not add up." * is_number
        columns.append(replace(column, description=f"{column.description}{advice}"))
    return replace(table, columns=tuple(columns))
