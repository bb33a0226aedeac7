"""Waiting for other processes, and teiten's own file locks, which end with the process that holds them."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from warehouse.errors import LockedError
from warehouse.messages import log


class LockWait:
    """Logs once that it is waiting for a file, and gives up after `seconds`."""

    def __init__(self, path: Path, seconds: float) -> None:
        self._path, self._seconds = path, seconds
        self._deadline, self._has_logged = time.monotonic() + seconds, False

    def wait_for(self, holder: str, remedy: str) -> None:
        if time.monotonic() >= self._deadline:
            raise LockedError(
                f"{self._path} is held by {holder}, still after {self._seconds:g} seconds. {remedy}"
            ) from None
        if not self._has_logged:
            log.info(f"{self._path} is held by {holder}. Waiting up to {self._seconds:g} seconds.")
        self._has_logged = True
        time.sleep(0.05)


def lock(file: IO[bytes], *, wait: bool) -> None:
    """The lock lasts until the file is closed."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)


def is_named(file: IO[bytes], path: Path) -> bool:
    """Whether an open file is still the one at `path`."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


@contextmanager
def exclusive_lock(path: Path, lock_wait: LockWait) -> Iterator[None]:
    """Only one process or thread holds the lock at a time. The lock file exists while it does."""
    while True:
        with path.open("ab") as file:
            if _try_lock(file) and is_named(file, path):
                try:
                    yield
                finally:
                    with suppress(OSError):  # Windows removes no open file.
                        path.unlink()
                return
        lock_wait.wait_for("another teiten command that is writing", "Try again when it ends, or give a longer --wait.")


def _try_lock(file: IO[bytes]) -> bool:
    try:
        lock(file, wait=False)
    except (BlockingIOError, PermissionError):
        return False
    return True
