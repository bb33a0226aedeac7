"""Atomic replacement of files: write beside the target, then rename. The warehouse and published files share it."""

import glob
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store.database_file import Original
from warehouse.store.locks import LockWait, exclusive_lock

LOCK_WAIT_SECONDS = 600
WINDOWS_WAIT_SECONDS = 30


@contextmanager
def staging_area(path: Path, wait: float | None = None) -> Iterator[Path]:
    """Lock `path` against other writers, and yield an empty folder on its file system."""
    _make_folder(path.parent)
    area, lock = (path.with_name(f".{path.name}.teiten-{name}") for name in ("staging", "lock"))
    with exclusive_lock(lock, LockWait(path, LOCK_WAIT_SECONDS if wait is None else wait)):
        share_with_writers(lock, path.parent)
        _clear_leftovers(area)
        try:
            # On Windows a private folder would hand its access list to the files that are published from it.
            area.mkdir(mode=0o777 if sys.platform == "win32" else 0o700)
            yield area
        finally:
            shutil.rmtree(area, ignore_errors=True)


def _make_folder(folder: Path) -> None:
    if not folder.exists():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        share_with_writers(folder, folder.parent)


def _clear_leftovers(area: Path) -> None:
    """Remove what a killed run left. Another account's can only be moved aside, for its own next run to remove."""
    if area.exists():
        area.rename(f"{area}-{secrets.token_hex(4)}")
    for leftover in area.parent.glob(f"{glob.escape(area.name)}-*"):
        shutil.rmtree(leftover, ignore_errors=True)


def share_with_writers(path: Path, folder: Path) -> None:
    """Let every account that may write in `folder` write to `path`, a lock or a directory, and so write next.

    That gives nobody a new power: they could replace it anyway, unless the folder has the sticky bit.
    """
    outer = folder.stat()
    writers = outer.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    if sys.platform == "win32" or not writers or outer.st_mode & stat.S_ISVTX or path.is_symlink():
        return
    readers = writers << 1
    executors = writers >> 1 if path.is_dir() else 0
    with suppress(OSError):  # it is another account's, or this one is not in the folder's group
        if not writers & stat.S_IWOTH:
            os.chown(path, -1, outer.st_gid)
        path.chmod(stat.S_IMODE(path.stat().st_mode) | writers | readers | executors)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write. If the block writes it and ends well, it takes the place of `path` in one step."""
    with staging_area(path) as area:
        if path.exists() and not path.is_file():
            raise TeitenError("it exists and is not a file. Choose another name.")
        before = _file_identity(path)
        staged = area / f"staged{path.suffix}"
        yield staged
        if _file_identity(path) != before:
            raise TeitenError("another program changed it meanwhile. Publish again.")
        if staged.exists():
            put_in_place(staged, path)


def put_in_place(new: Path, path: Path, original: Original | None = None) -> None:
    """`original` is the DuckDB file at `path`, which stays locked until `new` has its name."""
    prepare_to_replace(new, like=path)
    if original:
        original.close_for_rename()
    rename(new, path)


def prepare_to_replace(new: Path, like: Path) -> None:
    """Flush `new` to the disk, and give it the owner, mode and access list of `like`, if that exists."""
    _flush(new)
    if sys.platform == "win32" or not like.exists():
        return
    old = like.stat()
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):  # only root may give a file away
            os.chown(new, owner, group)
    shutil.copystat(like, new)
    os.utime(new)
    if new.is_dir():  # or teiten could neither move it nor clear it away later
        new.chmod(stat.S_IMODE(old.st_mode) | stat.S_IRWXU)


def rename(source: Path, destination: Path) -> None:
    """Rename over `destination`. Windows refuses while a reader has it open, so there this waits a little."""
    deadline = time.monotonic() + WINDOWS_WAIT_SECONDS
    while True:
        try:
            os.replace(source, destination)
            break
        except PermissionError:
            if sys.platform != "win32":
                raise
            if time.monotonic() > deadline:
                raise TeitenError(f"{source} cannot become {destination}. Close the program that holds it.") from None
            time.sleep(0.2)
    _flush(destination.parent)


def _flush(path: Path) -> None:
    if path.is_file():
        with path.open("r+b") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows and some network file systems cannot flush a folder
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _file_identity(path: Path) -> tuple[int, int, int] | None:
    if not path.exists():
        return None
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
