"""Detecting a truncated warehouse file, as after a copy that was cut short.

DuckDB finds that out only when it reads a lost block, and meanwhile writes new blocks over their places.
"""

from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store.database import Connection, scalar, table_names
from warehouse.store.sqltext import literal

_HEADER_BYTES = 3 * 4096


def require_undamaged(connection: Connection, path: Path) -> None:
    [(block_size, blocks)] = connection.execute(
        "select block_size, total_blocks from pragma_database_size() where database_name = current_database()"
    ).fetchall()
    present = (path.stat().st_size - _HEADER_BYTES) // max(block_size, 1)
    # A sound file may be shorter than its count of blocks, since DuckDB cuts free ones off its end.
    if present < blocks and present <= _last_block_in_use(connection):
        connection.execute("pragma disable_checkpoint_on_shutdown")
        raise TeitenError(
            f"{path} is damaged: its end is missing, as after a copy that was cut short. Nothing was changed."
            " Copy it again, or restore a backup."
        )


def _last_block_in_use(connection: Connection) -> int:
    in_use = [
        f"select unnest(list_append(additional_block_ids, block_id)) from pragma_storage_info({literal(table)})"
        for table in table_names(connection)
    ]
    blocks = " union all ".join(["select block_id from pragma_metadata_info()", *in_use])
    return int(scalar(connection, f"select coalesce(max(block_id), -1) from ({blocks})"))
