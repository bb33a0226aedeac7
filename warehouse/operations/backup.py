"""A copy of the warehouse, read back and compared with it before it gets its name."""

import os
import shutil
from pathlib import Path

import duckdb

from warehouse.errors import TeitenError
from warehouse.store.database import Connection, log_of, table_names
from warehouse.store.location import Location
from warehouse.store.scratch import scratch_folder, sweep


def backup(connection: Connection, source: Location, target: Path) -> int:
    """The open connection keeps writers out meanwhile. Returns the number of rows that were compared."""
    if taken := next((path for path in (target, log_of(target)) if path.exists()), None):
        raise TeitenError(f"{taken} exists, and a backup replaces nothing. Give a new name, such as one with the date.")
    target.parent.mkdir(parents=True, exist_ok=True)
    sweep(target.parent)
    with scratch_folder(target.parent) as folder:
        draft = folder / "backup.duckdb"
        _copy(source.path.resolve(), draft)
        try:
            original = _digests(connection)
            with source.connect(draft, write=False) as copy:
                is_same = _digests(copy) == original
        except duckdb.Error as error:
            raise TeitenError(
                f"No backup was made, since {source.path} or its copy is damaged. Keep your earlier backups. {error}"
            ) from None
        if not is_same:
            raise TeitenError(f"No backup was made, since the copy differs from {source.path}. Check the disk.")
        draft.rename(target)
    return sum(rows for rows, _ in original.values())


def _copy(source: Path, draft: Path) -> None:
    """Steps that are still in the source's log are folded into the copy, so that it is one file."""
    draft.touch(mode=0o600)
    shutil.copyfile(source, draft)
    if log_of(source).exists():
        shutil.copyfile(log_of(source), log_of(draft))
        with Location(draft).connect(draft, write=True) as copy:
            copy.execute("checkpoint")
    with draft.open("r+b") as written:
        os.fsync(written.fileno())


def _digests(connection: Connection) -> dict[str, tuple[int, int]]:
    """By table, its rows and the sum of their hashes. Reading them also checks each block against its checksum."""
    return {
        table: connection.execute(f"select count(*), sum(hash(*columns(*))) from {table}").fetchall()[0]
        for table in table_names(connection)
    }
