"""The tables of one copy: full or public, with its own row in bi_info."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from warehouse.publish.marks import Limits
from warehouse.publish.relations import FIGURES
from warehouse.publish.source import Table, describe
from warehouse.store import catalog
from warehouse.store.database import Connection, now
from warehouse.store.holding import hold
from warehouse.store.sqltext import literal
from warehouse.store.staleness import staleness

# Many published views read these, which grow with the reports. They are listed each after those that it reads.
_SHARED_STEPS = ("reporting_completeness", "season_course", "bi_reports", "bi_cases", "bi_estimates")
_ADDITIVE = {"reported_cases", "estimate"}


def contents(cursor: Connection, relations: Sequence[str], limits: Limits | None) -> tuple[Table, ...]:
    if "bi_info" in relations:
        _work_out_shared_steps(cursor, FIGURES if limits else relations)
    if limits:
        from warehouse.publish.public.tables import public_tables

        tables = public_tables(cursor, limits)
    else:
        tables = list(describe(cursor, relations))
    return tuple(
        _stamped(cursor, table, limits) if table.name == "bi_info" else _with_advice(table) for table in tables
    )


def _work_out_shared_steps(cursor: Connection, relations: Sequence[str]) -> None:
    """Temporary tables of the same names stand in for them, so that each is worked out once."""
    views = catalog.definitions()
    for name in _SHARED_STEPS:
        hold(cursor, *views[name].words)
        cursor.execute(f"create temp table {name} as\n{views[name].text}")
    hold(cursor, *relations)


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
