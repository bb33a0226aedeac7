"""Applies `--replaces`: from a load's issue date, an earlier load is no longer current."""

from collections.abc import Collection, Sequence

from warehouse.dimensions.vocabulary import LAYOUT_OF
from warehouse.errors import TeitenError
from warehouse.ingest.problems import refusal
from warehouse.messages import log, some
from warehouse.store.database import Connection, column
from warehouse.store.loads import date_replacements
from warehouse.store.sqltext import literal


def by_layout(connection: Connection, load_ids: Collection[int]) -> dict[str, list[int]]:
    """The loads that are to be replaced. Each is replaced by the command's files of its own layout."""
    found: dict[str, list[int]] = {}
    for load_id in sorted(set(load_ids)):
        rows = connection.execute(f"select layout, retracted_at from loads where load_id = {int(load_id)}").fetchall()
        if not rows:
            raise TeitenError(f'There is no load {load_id} to replace. "teiten loads" lists them.')
        [(layout, retracted_at)] = rows
        if retracted_at:
            raise TeitenError(f"Load {load_id} is retracted, so there is nothing to replace. Leave out --replaces.")
        found.setdefault(layout, []).append(load_id)
    return found


def replace(connection: Connection, name: str, layout: str, new: Sequence[int], old: Sequence[int]) -> None:
    """The new loads also take over what the old ones replaced, which stays replaced if those are retracted."""
    inherited = column(connection, f"select unnest(replaces) from loads where load_id in {literal(old)}")
    connection.execute(
        f"update loads set replaces = list_sort(list_distinct(list_concat(replaces, {literal([*old, *inherited])})))"
        f" where load_id in {literal(new)}"
    )
    date_replacements(connection)
    if users := loads_with_unknown_codes(connection, [layout]):
        raise refusal(name, f"it lacks codes of the load that it replaces, which load {some(users)} uses. Add them.")
    log.info(f"{name}: replaces load {some(old)}.")


def loads_with_unknown_codes(connection: Connection, layouts: Collection[str]) -> list[int]:
    """The loads that use a code of these layouts which no load defines."""
    kinds = [kind for kind, defining in LAYOUT_OF.items() if defining in layouts]
    return sorted({load_id for kind in kinds for load_id in _loads_with_unknown(connection, kind)})


def _loads_with_unknown(connection: Connection, kind: str) -> list[int]:
    tables = column(
        connection,
        f"select table_name from duckdb_columns() where column_name = {literal(kind)}"
        " and database_name = current_database()"
        " and table_name in (select 'loaded_' || layout from loads union select 'loaded_area_rates')",
    )
    uses = [f"select load_id, {kind} from {table}" for table in tables]
    uses += {
        "region": ["select load_id, parent from regions"],
        "institution_type": ["select load_id, unnest(string_split(institution_types, ';')) from diseases"],
    }.get(kind, [])
    return column(
        connection,
        f"""select distinct load_id from ({" union ".join(uses)}) uses(load_id, code)
        join active_loads using (load_id) where code not in (select {kind} from {LAYOUT_OF[kind]}) order by all""",
    )
