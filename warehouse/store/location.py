"""Opening a warehouse. A reader opens the file, and a writer a copy that then replaces it, so neither waits."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store import builder, resources
from warehouse.store.damage import require_undamaged
from warehouse.store.database import Connection, interruptible, log_of, scalar, see_internals, setting
from warehouse.store.database_file import (
    NOT_A_DATABASE,
    SETTINGS,
    Original,
    has_log,
    open_to_read,
    open_to_write,
    read_locked,
)
from warehouse.store.locks import LockWait
from warehouse.store.scratch import spill_folder
from warehouse.store.staging import put_in_place, staging_area
from warehouse.store.week_table import SYSTEMS

DEFAULT_WAIT = 30.0
DEFAULT_MEMORY_LIMIT = "1GB"
_Opener = Callable[[Path, LockWait, Mapping[str, Any]], Connection]


class DiscardChangesError(TeitenError):
    """An error after which the changed copy is discarded, even its finished steps."""


@dataclass(frozen=True)
class Location:
    """A warehouse file, and how to open it."""

    path: Path
    wait: float = DEFAULT_WAIT
    memory_limit: str = DEFAULT_MEMORY_LIMIT

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """The warehouse as it is now, whatever is written meanwhile. One of an earlier release is upgraded first."""
        self.require()
        with spill_folder(self.path) as spill:
            with self._connect(open_to_read, self.path, spill) as connection, interruptible(connection):
                if self._definition_in(connection) == definition():
                    yield see_internals(connection)
                    return
            log.info(f"Bringing {self.path} up to date with this release.")
            with self.writing():
                pass
            with self._connect(open_to_read, self.path, spill) as connection, interruptible(connection):
                yield see_internals(connection)

    @contextmanager
    def read_locked(self, spill: Path) -> Iterator[Original]:
        """The file without an upgrade, locked against other programs' writes."""
        with read_locked(self.path, lambda: self._connect(open_to_read, self.path, spill)) as original:
            self._definition_in(original.connection)
            yield original

    @contextmanager
    def writing(self, weeks: str = "iso", *, dry_run: bool = False) -> Iterator[Connection]:
        """A copy, or a new warehouse. It is saved with the steps that were finished, unless the run is stopped."""
        place = self.path.resolve()
        self._require_writable(weeks)
        with ExitStack() as stack:
            area = stack.enter_context(staging_area(place, self.wait))
            draft, spill = area / self.path.name, area / ".spill"
            original = self._copy(stack, draft, spill) if place.exists() else None
            connection = stack.enter_context(self._connect(open_to_write, draft, spill))
            if not original or self._definition_in(original.connection) != definition():
                with interruptible(connection):
                    _upgrade(connection, weeks)

            def save() -> None:
                if not dry_run:
                    connection.close()
                    self._finish(draft, spill)
                    _save(draft, place, original)

            try:
                with interruptible(connection):
                    yield see_internals(connection)
            except DiscardChangesError:
                raise
            except Exception:
                try:
                    save()
                except (TeitenError, duckdb.Error, OSError):
                    log.warning(f"Nothing that this command did was saved, and {self.path} is as it was.")
                raise
            save()

    def _finish(self, draft: Path, spill: Path) -> None:
        """Build the derived tables in a new DuckDB instance, whose settings a user's SQL cannot have changed."""
        with self._connect(open_to_write, draft, spill) as connection, interruptible(connection):
            builder.build(see_internals(connection))
            connection.execute("checkpoint")  # Closing would do it too, but hides a failure.

    def is_newer_than(self, earlier: os.stat_result) -> bool:
        """Whether a writer has put another file in place since."""
        found = self.path.stat()
        return (found.st_ino, found.st_mtime_ns) != (earlier.st_ino, earlier.st_mtime_ns)

    def require(self) -> None:
        if not self.path.exists():
            raise TeitenError(
                f'There is no warehouse at {self.path}. Start one with "teiten load" or "teiten demo",'
                " or point --db at yours."
            )

    def _require_writable(self, weeks: str) -> None:
        if self.path.exists():
            if not os.access(self.path, os.W_OK) or not os.access(self.path.resolve().parent, os.W_OK):
                raise TeitenError(f"{self.path} cannot be changed. That takes write access to it and to its folder.")
        elif weeks not in SYSTEMS:
            raise TeitenError(f'"{weeks}" is not a week system. Choose iso (from Monday) or mmwr (from Sunday).')
        elif (orphan := log_of(self.path)).exists():
            raise TeitenError(
                f"{orphan} holds the last changes to a warehouse that is no longer there. Move it to where that file"
                " went, or delete it."
            )

    def _copy(self, stack: ExitStack, draft: Path, spill: Path) -> Original:
        """A write-ahead log is checkpointed first, since DuckDB would replay it on the file that replaces this one."""
        while True:
            with ExitStack() as attempt:
                original = attempt.enter_context(self.read_locked(spill))
                if not has_log(self.path):
                    stack.enter_context(attempt.pop_all())
                    break
            with self._connect(open_to_write, self.path, spill) as connection:
                connection.execute("force checkpoint")
        try:
            original.copy_to(draft)
        except OSError as error:
            raise TeitenError(
                f"{self.path} is changed through a copy beside it, which could not be made: {error.strerror}."
                f" It needs {self.path.stat().st_size / 1e6:,.0f} MB of free disk space. Nothing was changed."
            ) from None
        os.utime(draft, (0, 0))  # So that any write shows.
        return original

    def _connect(self, opener: _Opener, path: Path, spill: Path) -> Connection:
        if not re.fullmatch(r"\d+(\.\d+)?\s*[MGT]i?B", self.memory_limit, re.IGNORECASE):
            raise TeitenError(f'"{self.memory_limit}" is not a memory limit. Write it like 500MB or 4GB.')
        own = {"storage_compatibility_version": "v1.2.0", "memory_limit": self.memory_limit}
        try:
            return opener(path, LockWait(self.path, self.wait), {**SETTINGS, **own, "temp_directory": str(spill)})
        except duckdb.Error as error:
            if NOT_A_DATABASE in str(error):
                raise TeitenError(f"{self.path} is not a warehouse. Give --db a .duckdb file.") from None
            raise TeitenError(f"{self.path} cannot be opened as a warehouse. {error}") from None

    def _definition_in(self, connection: Connection) -> str | None:
        """The file's `definition`, if it has one. Raises if the file is damaged, or is a published copy."""
        require_undamaged(connection, self.path)
        try:
            return setting(connection, "definition")
        except (duckdb.CatalogException, duckdb.BinderException):
            if scalar(connection, "select count(*) from duckdb_tables() where table_name = '_teiten_published'"):
                raise TeitenError(
                    f"{self.path} is a published copy, not a warehouse. Give --db the warehouse."
                ) from None
            return None


def _upgrade(connection: Connection, week_system: str) -> None:
    from warehouse.store.upgrade import upgrade

    upgrade(connection, definition(), week_system)
    builder.build(see_internals(connection))


def _save(draft: Path, place: Path, original: Original | None) -> None:
    if has_log(draft):
        raise TeitenError(f"The changes could not be written, and {place} is as it was. Check the free disk space.")
    if not draft.stat().st_mtime:
        return
    draft.chmod(0o600)  # A new one will hold patients' rows.
    put_in_place(draft, place, original)


@cache
def definition() -> str:
    """A digest of all that `upgrade` installs. While a warehouse's own matches, Alembic need not be imported."""
    files = [
        *resources.folder("migrations").glob("versions/*.py"),
        *resources.folder("seeds").glob("*.csv"),
        *resources.STORE.glob("views/*/*.sql"),
        *resources.STORE.glob("glossary/*.toml"),
        *resources.STORE.glob("tables/*.py"),
        *(resources.STORE / name for name in ("schema.py", "builder.py")),
    ]
    digest = hashlib.sha256()
    for file in sorted(files, key=lambda file: file.name):
        digest.update(file.name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
