"""Temporary folders. They may contain patients' rows, so they are private, and the next run removes leftovers."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store.locks import lock

_PREFIX = ".teiten-scratch-"
_MARKER = ".in-use"


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder in `parent`, else among the system's temporary files."""
    try:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    except OSError as error:
        raise TeitenError(f"No scratch folder could be made. Check the free disk space. {error}") from None
    try:
        with (folder / _MARKER).open("wb", buffering=0) as marker:
            lock(marker, wait=True)
            with suppress(OSError):  # A full disk need not stop a command that only reads.
                marker.write(b"locked")
            try:
                yield folder
            finally:
                _empty(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def sweep(parent: Path | None = None) -> None:
    """Remove the folders of runs that were killed. A living run holds the lock on its folder's marker."""
    with suppress(OSError):
        for folder in (parent or Path(tempfile.gettempdir())).glob(f"{_PREFIX}*"):
            with suppress(OSError):  # It is in use, or another account's.
                _remove_if_abandoned(folder)


def _remove_if_abandoned(folder: Path) -> None:
    if folder.is_symlink() or (sys.platform != "win32" and folder.stat().st_uid != os.getuid()):
        return
    with (folder / _MARKER).open("r+b") as marker:
        lock(marker, wait=False)
        if not marker.read():  # Its run is about to take the lock.
            return
        _empty(folder)
    shutil.rmtree(folder)


def _empty(folder: Path) -> None:
    """The marker goes last, so that a run that is killed meanwhile leaves a folder that is swept."""
    with suppress(OSError):
        for path in folder.iterdir():
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.name != _MARKER:
                path.unlink()


@contextmanager
def spill_folder(warehouse: Path) -> Iterator[Path]:
    """Where DuckDB puts what does not fit in memory. Its own choice is one folder for every reader of a file.

    It is beside the warehouse if it may be written there, since the system's temporary folder is often in memory.
    """
    beside = warehouse.resolve().parent
    sweep(beside)
    sweep()
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(scratch_folder(beside))
        except (OSError, TeitenError):
            folder = stack.enter_context(scratch_folder())
        yield folder / "spill"
