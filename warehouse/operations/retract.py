"""Withdrawing a load. Its rows stay in the warehouse and stop counting."""

from warehouse.dimensions.vocabulary import LAYOUT_OF
from warehouse.errors import TeitenError
from warehouse.messages import some
from warehouse.store.database import Connection, column, now, transaction
from warehouse.store.sqltext import literal


def retract(connection: Connection, load_id: int) -> str:
    """Returns the name of the load's file."""
    found = connection.execute(
        f"select file_name, layout, retracted_at from loads where load_id = {int(load_id)}"
    ).fetchall()
    if not found:
        raise TeitenError(f'There is no load {load_id}. "teiten loads" lists them.')
    [(file_name, layout, retracted_at)] = found
    if retracted_at:
        raise TeitenError(
            f"Load {load_id} ({file_name}) was retracted on {retracted_at:%Y-%m-%d}. Loading its file brings it back."
        )
    with transaction(connection):
        connection.execute(f"update loads set retracted_at = {literal(now())} where load_id = {int(load_id)}")
        for kind in (kind for kind, defining in LAYOUT_OF.items() if defining == layout):
            if users := _loads_with_unknown(connection, kind):
                raise TeitenError(
                    f"Load {load_id} ({file_name}) defines codes that other loads use: {some(users)}. Retract those"
                    f" first, or load a corrected file of {layout}."
                )
    return str(file_name)


def _loads_with_unknown(connection: Connection, kind: str) -> list[int]:
    tables = column(
        connection,
        f"select table_name from duckdb_columns() where column_name = {literal(kind)}"
        " and database_name = current_database()"
        " and table_name in (select 'loaded_' || layout from loads)",
    )
    uses = [f"select load_id, {kind} as code from {table}" for table in tables]
    uses += {
        "region": ["select load_id, parent from regions"],
        "institution_type": ["select load_id, unnest(string_split(institution_types, ';')) from diseases"],
    }.get(kind, [])
    return column(
        connection,
        f"""select distinct load_id from ({" union ".join(uses)}) join active_loads using (load_id)
        where code not in (select {kind} from {LAYOUT_OF[kind]}) order by all""",
    )
