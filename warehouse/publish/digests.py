"""Digests of the inputs of published rows. Equal digests show that a view's rows are unchanged, without running it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable

from warehouse.publish.relations import RELATIONS, SEASONAL
from warehouse.store import builder
from warehouse.store.catalog import definitions, stored_inputs
from warehouse.store.database import INTERNAL, ROW_HASH, Connection, column
from warehouse.version import __version__

# This derived table changes every week, but bears only on the seasons of its own rows.
_OPEN_WEEKS = "open_weeks"


def digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def of_warehouse(connection: Connection) -> str:
    """The digest of all that is published."""
    tables = builder.tables_among(connection, _inputs(RELATIONS))
    found = builder.fingerprints(connection) | {table: builder.fingerprint(connection, table) for table in tables}
    return digest(__version__, sorted(found.items()))


def of_seasons(connection: Connection) -> dict[str, str]:
    """The digest of the seasonal views' inputs, for each season that may have rows."""
    inputs = _inputs(SEASONAL) - builder.BY_WEEK
    always = [fact for fact in sorted(builder.fingerprints(connection).items()) if fact[0] in inputs - {_OPEN_WEEKS}]
    facts: dict[str | None, list[object]] = defaultdict(list)
    for table in [*builder.tables_among(connection, inputs), _OPEN_WEEKS]:
        for season, fingerprint in connection.execute(_by_season(connection, table)).fetchall():
            facts[season].append((table, fingerprint))
    # Whether a sentinel is expected in a week can depend on the rest of the calendar year.
    reports = connection.execute(
        f"""select season, sum(digest) from (select distinct season, year from weeks) join (
            select year, sum(hash(hash(disease, start_date, digest))) as digest
            from {INTERNAL}.built_weeks join weeks using (start_date) group by year
        ) using (year) group by season"""
    ).fetchall()
    return {season: digest(__version__, always, facts[None], facts[season], own) for season, own in reports}


def _inputs(relations: Iterable[str]) -> set[str]:
    models = definitions()
    return {*relations, *(table for name in relations if name in models for table in stored_inputs(name))}


def _by_season(connection: Connection, table: str) -> str:
    """A query for the fingerprints of a table's rows in each season, and under NULL of those in none."""
    columns = column(connection, f"describe {table}")
    if "season" in columns:
        return f"select season, sum({ROW_HASH}) from {table} group by 1"
    if "start_date" in columns:
        rows = f"select start_date, sum({ROW_HASH}) as digest from {table} group by 1"
        return f"select season, sum(digest) from ({rows}) left join weeks using (start_date) group by 1"
    return f"select null, sum({ROW_HASH}) from {table}"
