"""Backups: a copy of the warehouse, verified against it before it is renamed into place."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from warehouse.errors import TeitenError
from warehouse.store.database import Connection, configured, log_of, table_names
from warehouse.store.database_file import SETTINGS, Original, has_log
from warehouse.store.location import Location
from warehouse.store.scratch import scratch_folder, sweep
from warehouse.store.staging import put_in_place


def backup(source: Location, target: Path) -> int:
    """Returns the number of rows that were compared."""
    source.require()
    if taken := next((path for path in (target, log_of(target)) if path.exists()), None):
        raise TeitenError(f"{taken} exists, and a backup replaces nothing. Give a new name, such as one with the date.")
    target.parent.mkdir(parents=True, exist_ok=True)
    sweep(target.parent)
    with scratch_folder(target.parent) as folder, source.read_locked(folder / "spill") as original:
        draft = folder / "backup.duckdb"
        try:
            digests = _digests(original.connection)
            is_same = _copy(original, source, draft) == digests
        except duckdb.Error as error:
            raise TeitenError(
                f"No backup was made, since {source.path} or its copy is damaged. Keep your earlier backups. {error}"
            ) from None
        if not is_same:
            raise TeitenError(f"No backup was made, since the copy differs from {source.path}. Check the disk.")
        put_in_place(draft, target)
    return sum(rows for rows, _ in digests.values())


def dated_name(source: Path) -> str:
    """A name for the warehouse as it is now, from the time when it was last written. Such names sort by time."""
    written = datetime.fromtimestamp(source.stat().st_mtime, UTC)
    return f"{source.stem}-{written:%Y%m%d-%H%M%S}-{written.microsecond // 1000:03}.duckdb"


def _copy(original: Original, source: Location, draft: Path) -> dict[str, tuple[int, int]]:
    """Returns the copy's digests. The source's write-ahead log is checkpointed into it, so that it is one file."""
    draft.touch(mode=0o600)
    original.copy_to(draft)
    if has_log(source.path):
        shutil.copyfile(log_of(source.path.resolve()), log_of(draft))
    with duckdb.connect(draft, config={**SETTINGS, "memory_limit": source.memory_limit}) as copy:
        configured(copy).execute("checkpoint")
        return _digests(copy)


def _digests(connection: Connection) -> dict[str, tuple[int, int]]:
    """By table, its rows and the sum of their hashes. Reading them also checks each block against its checksum."""
    return {
        table: connection.execute(f"select count(*), sum(hash(*columns(*))) from {table}").fetchall()[0]
        for table in table_names(connection)
    }
