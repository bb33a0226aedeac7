"""Reads files' first rows, to tell their layout without loading them."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from warehouse.errors import TeitenError
from warehouse.ingest import limits
from warehouse.ingest.detect.recipes.recognise import Head
from warehouse.ingest.options import Options
from warehouse.ingest.read import files, grids
from warehouse.ingest.read.files import Content
from warehouse.messages import log

# How much of a text file shows what it is, and the largest other file that is opened for that alone.
_START_BYTES, _WHOLE_BYTES = 1 << 18, 10 * limits.MEGABYTE


def read_heads(paths: Sequence[Path], given: Options, scratch: Path) -> Iterator[Head]:
    """Whatever is wrong with a file is left for the loader to say."""
    for path in paths:
        with suppress(OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, NotImplementedError):
            for name, file in _opened(path):
                start = file.read(_START_BYTES)
                if start.startswith((b"PK", b"\xd0\xcf", b"PAR1")):
                    start += file.read(_WHOLE_BYTES)
                elif len(start) == _START_BYTES and not start.startswith((b"\xff\xfe", b"\xfe\xff")):
                    start = start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1]
                (copy := files.scratch_file(scratch)).write_bytes(start)
                filled = []
                with suppress(TeitenError, ValueError), quiet():
                    filled = [grid for grid in grids.read(Content(name, copy, ""), given, scratch) if grid.head]
                yield from (Head(grid, name) for grid in filled)


@contextmanager
def quiet() -> Iterator[None]:
    """What there is to say of a file is said when it is loaded."""
    was, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was


def _opened(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    if not path.is_file():  # A pipe can be read only once.
        return
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            for member in sorted(archive.namelist())[: limits.ARCHIVE_MEMBERS]:
                with archive.open(member) as file:
                    yield Path(member).name, file
    else:
        with gzip.open(path) if files.start(path).startswith(b"\x1f\x8b") else path.open("rb") as plain:
            yield path.name, plain  # type: ignore[misc]
