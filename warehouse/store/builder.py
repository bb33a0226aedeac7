"""Materialising models: each derived table is rebuilt when something that it reads has changed.

The builder records a fingerprint of each table that a materialized model reads, and a digest of each disease and
week. If a model's new rows equal its old ones, nothing downstream is rebuilt. So a weekly load does not rebuild
the frame.
"""

import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Protocol

import duckdb

from warehouse.store import spans
from warehouse.store.catalog import Model, definitions, stored_inputs
from warehouse.store.database import INTERNAL, ROW_HASH, Connection, column, scalar
from warehouse.store.spans import ALL_TIME, Span
from warehouse.store.sqltext import filled, rows_query

# A change in these affects only the diseases and weeks whose row in week_states changes with it.
BY_WEEK = {
    *("loaded_reports", "loaded_report_totals", "loaded_area_reports", "loaded_area_rates"),
    *("load_weeks", "known_issues", "later_weeks", "weeks_in_progress"),
}
_EMPTY_FINGERPRINT = "None"


class Storage(Protocol):
    """Where a build stores its rows: in the file, or in temporary tables."""

    def put(self, name: str, query: str) -> None:
        """Store all of a model's rows."""

    def replace(self, name: str, span: Span, query: str) -> None:
        """Store these rows of a model in the place of those in the span."""

    def relation(self, name: str) -> str:
        """Where all of a model's rows are read."""


class _FileStorage:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def put(self, name: str, query: str) -> None:
        self._connection.execute(f"create or replace table {self.relation(name)} as {query}")

    def replace(self, name: str, span: Span, query: str) -> None:
        table = self.relation(name)
        self._connection.execute(f"delete from {table} where {span.condition}; insert into {table} {query}")

    def relation(self, name: str) -> str:
        return f"{INTERNAL}.stored_{name}"


def start(connection: Connection) -> None:
    """Create the builder's own tables, in a new schema."""
    connection.execute(
        f"""create table {INTERNAL}.fingerprints (name varchar, fingerprint varchar);
        create table {INTERNAL}.built_weeks (disease varchar, start_date date, digest hugeint)"""
    )
    _mark(connection, is_built=True)


def _mark(connection: Connection, *, is_built: bool) -> None:
    connection.execute(f"create or replace macro {INTERNAL}.is_built() as {is_built}")


def outdate(connection: Connection) -> None:
    """Call it before changing what models read. Until the next build, each query works them out anew."""
    _mark(connection, is_built=False)


def build(connection: Connection, *, full: bool = False) -> None:
    """Bring the derived tables up to date. No warehouse is saved without it."""
    if not full and scalar(connection, f"select {INTERNAL}.is_built()"):
        return
    with _building(connection):
        known = {} if full else fingerprints(connection)
        connection.execute(f"delete from {INTERNAL}.fingerprints")
        found = {table: fingerprint(connection, table) for table in _sources(connection)}
        changed = {table for table in found if found[table] != known.get(table)}
        if not known:
            changed |= set(definitions())
        found |= rebuild(connection, _FileStorage(connection), definitions(), changed, known)
        listed = rows_query({"name": "varchar", "fingerprint": "varchar"}, (known | found).items())
        connection.execute(
            f"""create or replace table {INTERNAL}.built_weeks as from {INTERNAL}.week_states;
            insert into {INTERNAL}.fingerprints {listed}"""
        )


@contextmanager
def _building(connection: Connection) -> Iterator[None]:
    """In no transaction and in no order of rows, since DuckDB can then use every core.

    A build that fails leaves no fingerprints, so the next one starts from nothing.
    """
    _mark(connection, is_built=True)
    connection.execute("set preserve_insertion_order = false")
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):  # After a fatal error the warehouse cannot be saved anyway.
            outdate(connection)
        raise
    finally:
        with suppress(duckdb.Error):
            connection.execute("reset preserve_insertion_order")


def fingerprints(connection: Connection) -> dict[str, str]:
    return dict(connection.execute(f"from {INTERNAL}.fingerprints").fetchall())


def rebuild(
    connection: Connection,
    storage: Storage,
    names: Collection[str],
    changed: set[str],
    known: dict[str, str],
    inside: Span = ALL_TIME,
) -> dict[str, str]:
    """Rebuild those of the models that are `changed` or read what is. Returns the new fingerprints."""
    changed, changed_by_week, found = set(changed), set[str](), {}
    every_week = cache(partial(spans.every, connection, inside))
    changed_weeks = cache(partial(spans.changed, connection, inside))
    for model in (definitions()[name] for name in names):
        name, inputs = model.name, stored_inputs(model.name) | {model.name}
        if model.materialized == "table" and inputs & (changed | changed_by_week):
            storage.put(name, f"from (\n{model.text}) order by all")
            found[name] = fingerprint(connection, storage.relation(name))
        elif model.materialized == "incremental" and (inputs - BY_WEEK) & changed:
            is_same = _replace_differing(connection, storage, model, every_week()) and name in known
            # Its fingerprint ignores the changes that are tracked by week.
            found[name] = known[name] if is_same else uuid.uuid4().hex
        elif model.materialized == "incremental":
            for span in changed_weeks(and_later=bool(model.carries)):
                storage.replace(name, span, rows_in(model, span, earlier=storage.relation(name)))
                changed_by_week.add(name)
        if name in found:
            changed = changed - {name} if found[name] == known.get(name) else changed | {name}
    return found


def _replace_differing(connection: Connection, storage: Storage, model: Model, weeks: list[Span]) -> bool:
    """Replace only the spans whose rows differ, since comparing is quicker than writing. Returns whether none did."""
    is_same, relation = True, storage.relation(model.name)
    for span in weeks:
        rows = rows_in(model, span, earlier=relation)
        stored = f"(from {relation} where {span.condition})"
        before = fingerprint(connection, stored)
        if before == _EMPTY_FINGERPRINT or before != fingerprint(connection, f"({rows})"):
            storage.replace(model.name, span, rows)
            is_same = is_same and before == fingerprint(connection, stored)
    return is_same


def rows_in(model: Model, span: Span, *, earlier: str | None) -> str:
    """The query for a span of an incremental model. `earlier` is the relation with its weeks before, if any."""
    text = filled(model.text, diseases=span.diseases, from_date=span.first, to_date=span.last)
    rows = f"from (\n{text}) where {span.condition}"
    if not model.carries:
        return rows
    blanks = ", ".join("null::{1} as {0}".format(*field.split()) for field in model.carries.split(","))
    return f"with earlier_weeks as ({f'from {earlier}' if earlier else f'select {blanks} limit 0'}) {rows}"


def _sources(connection: Connection) -> list[str]:
    """The tables that materialized models read, other than derived ones."""
    read = {table for name, model in definitions().items() if model.materialized for table in stored_inputs(name)}
    return tables_among(connection, read)


def tables_among(connection: Connection, names: set[str]) -> list[str]:
    tables = "select table_name from duckdb_tables() where database_name = current_database() and schema_name = 'main'"
    return sorted(names.intersection(column(connection, tables)))


def fingerprint(connection: Connection, table: str) -> str:
    """Loaded rows are only ever added, so their number tells whether they have changed."""
    rows = "count(*)" if table.startswith("loaded_") else f"sum({ROW_HASH})"
    return str(scalar(connection, f"select {rows} from {table}"))
