"""Opening a warehouse file: creating it, waiting for its lock, and keeping it up to date."""

import hashlib
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import LockedError, TeitenError
from warehouse.messages import log
from warehouse.store import resources
from warehouse.store.damage import require_whole
from warehouse.store.database import Connection, configured, file_of, interruptible, log_of, scalar, setting
from warehouse.store.spill import spill_folder
from warehouse.store.week_table import SYSTEMS

DEFAULT_WAIT = 30.0
DEFAULT_MEMORY_LIMIT = "1GB"
_LOCKED = re.compile(r"Could not set lock|used by another process|File is already open|different configuration")


@dataclass(frozen=True)
class Location:
    """A warehouse file, and how to open it."""

    path: Path
    wait: float = DEFAULT_WAIT
    memory_limit: str = DEFAULT_MEMORY_LIMIT

    @contextmanager
    def open(self, *, write: bool, weeks: str = "iso", as_it_is: bool = False) -> Iterator[Connection]:
        """A warehouse of an earlier release is brought up to date, unless it is wanted `as_it_is`."""
        if not self.path.exists():
            if not write:
                raise TeitenError(
                    f'There is no warehouse at {self.path}. Start one with "teiten load" or "teiten demo",'
                    " or point --db at yours."
                )
            self._create(weeks)
        with spill_folder(self.path) as spill:
            with self._opened(spill, write=write) as connection:
                is_ready = _stored_definition(connection, self.path) == definition() or as_it_is
                if write and not is_ready:
                    _upgrade(connection)
                if write or is_ready:
                    yield connection
                    return
            log.info(f"Bringing {self.path} up to date with this release.")
            with self.open(write=True):
                pass
            with self._opened(spill, write=False) as connection:
                yield connection

    @contextmanager
    def _opened(self, spill: Path, *, write: bool) -> Iterator[Connection]:
        with self.connect(self.path, write=write, spill=spill) as connection, interruptible(connection):
            require_whole(connection, self.path)
            yield connection

    def _create(self, week_system: str) -> None:
        from filelock import FileLock, Timeout

        if week_system not in SYSTEMS:
            raise TeitenError(f'"{week_system}" is not a week system. Choose iso (from Monday) or mmwr (from Sunday).')
        self.path.parent.mkdir(parents=True, exist_ok=True)
        turn = self.path.with_name(f".{self.path.name}.lock")
        try:
            with FileLock(turn, timeout=self.wait):
                if not self.path.exists():
                    self._build(week_system)
        except Timeout:
            raise LockedError(
                f"Another process is creating {self.path}, still after {self.wait:g} seconds. Allow longer with --wait."
            ) from None
        with suppress(OSError):  # Safe only now: whoever takes a turn from here on finds the warehouse there.
            turn.unlink()

    def _build(self, week_system: str) -> None:
        """Under another name first, so that the path never holds half a warehouse."""
        if (orphan := log_of(self.path)).exists():
            raise TeitenError(
                f"{orphan} holds the last changes to a warehouse that is no longer there. Move it to where that file"
                " went, or delete it."
            )
        draft = self.path.with_name(f".new-{self.path.name}.draft")

        def clear() -> None:
            for path in (log_of(draft), draft):
                path.unlink(missing_ok=True)

        clear()  # A run that was killed leaves its draft.
        try:
            with self.connect(draft, write=True) as connection:
                draft.chmod(0o600)  # It will hold patients' rows.
                _upgrade(connection, week_system)
                connection.execute("checkpoint")
            draft.rename(self.path)
        finally:
            clear()

    def connect(self, path: Path, *, write: bool, spill: Path | None = None) -> Connection:
        if not re.fullmatch(r"\d+(\.\d+)?\s*[MGT]i?B", self.memory_limit, re.IGNORECASE):
            raise TeitenError(f'"{self.memory_limit}" is not a memory limit. Write it like 500MB or 4GB.')
        config: dict[str, Any] = {
            "storage_compatibility_version": "v1.2.0",
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": self.memory_limit,
        }
        if spill:
            config["temp_directory"] = str(spill)
        deadline, waiting = time.monotonic() + self.wait, False
        while True:
            try:
                connection = duckdb.connect(path.absolute(), read_only=not write, config=config)
                return configured(connection)
            except duckdb.Error as error:
                if not _LOCKED.search(str(error)):
                    raise TeitenError(f"{self.path} cannot be opened as a warehouse. {error}") from None
                if time.monotonic() >= deadline:
                    raise LockedError(
                        f"{self.path} is held by {_holder(str(error))}, still after {self.wait:g} seconds. Close it"
                        " there, or allow longer with --wait. BI tools should read a published copy."
                    ) from None
                if not waiting:
                    log.info(f"{self.path} is held by {_holder(str(error))}. Waiting up to {self.wait:g} seconds.")
                waiting = True
                time.sleep(0.1)


def _upgrade(connection: Connection, week_system: str = "iso") -> None:
    from warehouse.store.upgrade import upgrade

    upgrade(connection, definition(), week_system)


def _holder(message: str) -> str:
    if "different configuration" in message:
        return "another connection in this process"
    match = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\)(?: by user [^\s.]+)?|PID \d+)", message, re.DOTALL)
    return match[1] if match else "another process"


def definition() -> str:
    """A digest of all that `upgrade` installs. While a warehouse's own matches, Alembic need not be imported."""
    files = [
        *resources.folder("migrations").glob("versions/*.py"),
        *resources.folder("seeds").glob("*.csv"),
        *resources.STORE.glob("views/*/*.sql"),
        *resources.STORE.glob("glossary/*.toml"),
        *resources.STORE.glob("tables/*.py"),
    ]
    digest = hashlib.sha256()
    for file in sorted(files, key=lambda file: file.name):
        digest.update(file.name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _stored_definition(connection: Connection, path: Path) -> str | None:
    try:
        return setting(connection, "definition")
    except (duckdb.CatalogException, duckdb.BinderException):
        if file_of(connection) is None:
            raise TeitenError(f"{path} is a data file, not a warehouse. Give --db a .duckdb file.") from None
        if scalar(connection, "select count(*) from duckdb_tables() where table_name = '_teiten_published'"):
            raise TeitenError(f"{path} is a published copy, not a warehouse. Give --db the warehouse.") from None
        return None
