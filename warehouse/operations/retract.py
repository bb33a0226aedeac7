"""Retracting a load. Its rows stay in the warehouse, but are no longer current."""

from warehouse.dimensions.vocabulary import LAYOUT_OF
from warehouse.errors import TeitenError
from warehouse.ingest.write.replacing import loads_with_unknown_codes
from warehouse.messages import log, some
from warehouse.store import builder
from warehouse.store.database import Connection, column, now, transaction
from warehouse.store.loads import IS_CURRENT, date_replacements
from warehouse.store.sqltext import literal


def retract(connection: Connection, load_id: int) -> str:
    """Returns the name of the load's file."""
    found = connection.execute(
        f"select file_name, layout, retracted_at, replaces from loads where load_id = {int(load_id)}"
    ).fetchall()
    if not found:
        raise TeitenError(f'There is no load {load_id}. "teiten loads" lists them.')
    [(file_name, layout, retracted_at, replaces)] = found
    if retracted_at:
        raise TeitenError(
            f"Load {load_id} ({file_name}) was retracted on {retracted_at:%Y-%m-%d}. Loading its file brings it back."
        )
    with transaction(connection):
        connection.execute(f"update loads set retracted_at = {literal(now())} where load_id = {int(load_id)}")
        date_replacements(connection)
        if users := loads_with_unknown_codes(connection, [layout]):
            raise TeitenError(
                f"Load {load_id} ({file_name}) defines codes that other loads use: {some(users)}. Retract those"
                f" first, or load a corrected file of {layout}."
            )
        if replaces and (
            back := column(connection, f"select load_id from loads where {IS_CURRENT} and load_id in {replaces}")
        ):
            if loads_with_unknown_codes(connection, LAYOUT_OF.values()):
                raise TeitenError(
                    f"Retracting load {load_id} would bring back load {some(back)}, whose codes are no longer defined."
                    " Retract that one first, or load its codes again."
                )
            log.info(f"Load {some(back)} is current again.")
    builder.build(connection)
    return str(file_name)
