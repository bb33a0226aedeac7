"""Opening a DuckDB file that other programs may have open, and copying it while none of them can write to it."""

import os
import re
import shutil
import struct
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import duckdb

from warehouse.store.database import Connection, configured, log_of
from warehouse.store.locks import LockWait, is_named
from warehouse.store.sqltext import identifier, literal

SETTINGS: Mapping[str, Any] = {
    "autoinstall_known_extensions": False,
    "python_enable_replacements": False,
    # Reuse leaves pointers to freed blocks, which DuckDB 1.4.1 and earlier follow, and so cannot open the file.
    "experimental_metadata_reuse": False,
}
NOT_A_DATABASE = "not a valid DuckDB database file"
_LOCKED = re.compile(r"Could not set lock|used by another process|File is already open")
_LOCKED_HERE = re.compile(r"different configuration|file handle conflict")


def database_name(path: Path) -> str:
    """As DuckDB names a file's database."""
    name = next(filter(None, path.name.split(".")), path.name)
    return f"{name}_db" if name.lower() in ("main", "temp", "system", "memory") else name


def open_to_read(path: Path, lock_wait: LockWait, settings: Mapping[str, Any]) -> Connection:
    """Opens a new DuckDB instance. One that the caller already has open on this path would show an older file."""
    connection, name = duckdb.connect(config=dict(settings)), identifier(database_name(path))
    try:
        attach = f"attach {literal(path.resolve())} as {name} (type duckdb, read_only); use {name}"
        return configured(_connect_when_unlocked(lambda: connection.execute(attach), lock_wait))
    except BaseException:
        connection.close()
        raise


def open_to_write(path: Path, lock_wait: LockWait, settings: Mapping[str, Any]) -> Connection:
    return configured(_connect_when_unlocked(lambda: duckdb.connect(path.absolute(), config=dict(settings)), lock_wait))


def _connect_when_unlocked(connect: Callable[[], Connection], lock_wait: LockWait) -> Connection:
    while True:
        try:
            return connect()
        except duckdb.Error as error:
            if not (holder := _holder(str(error))):
                raise
            lock_wait.wait_for(holder, "Close it there, or give a longer --wait. Others should open it read-only.")


def _holder(message: str) -> str | None:
    if _LOCKED_HERE.search(message):
        return "another connection in this process"
    if not _LOCKED.search(message):
        return None
    match = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\)(?: by user [^\s.]+)?|PID \d+)", message, re.DOTALL)
    return match[1] if match else "another process"


def has_log(path: Path) -> bool:
    """Whether there are finished changes that have not reached the file yet."""
    with suppress(FileNotFoundError):
        return log_of(path.resolve()).stat().st_size > 0
    return False


@dataclass(frozen=True)
class Original:
    """A file under DuckDB's read-only lock, which lets in readers and keeps out writers."""

    connection: Connection
    # Closing any handle on a file would drop the process's lock on it, so this one stays open as long.
    _handle: IO[bytes]

    def copy_to(self, path: Path) -> None:
        with path.open("wb") as copy:
            done = 0
            with suppress(AttributeError, OSError):  # Linux copies within the kernel, or only shares the blocks.
                while more := os.copy_file_range(self._handle.fileno(), copy.fileno(), 1 << 30, done, done):
                    done += more
            self._handle.seek(done)
            copy.seek(done)
            shutil.copyfileobj(self._handle, copy, 1 << 22)

    def close_for_rename(self) -> None:
        """Windows replaces no open file. There, the rename itself fails while anyone else has it open."""
        if sys.platform == "win32":
            self.connection.close()
            self._handle.close()


@contextmanager
def read_locked(path: Path, connect: Callable[[], Connection]) -> Iterator[Original]:
    """Keep a read lock on the file at `path`, which `connect` opens read-only."""
    while True:
        before = path.stat()
        with ExitStack() as stack:
            connection = stack.enter_context(connect())
            handle = stack.enter_context(path.open("rb"))
            if os.path.samestat(before, path.stat()) and is_named(handle, path):  # Else it has just been replaced.
                _lock_handle(handle)
                yield Original(connection, handle)
                return


def _lock_handle(handle: IO[bytes]) -> None:
    """Linux has a lock that belongs to the handle, and so outlasts a connection that another thread closes."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # Not every file system has it.
            fcntl.fcntl(handle, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_RDLCK, os.SEEK_SET, 0, 0, 0))
