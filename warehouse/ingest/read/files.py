"""Lists the data files in folders, and unpacks archives within the size limits."""

import gzip
import hashlib
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from warehouse.errors import TeitenError
from warehouse.ingest import limits
from warehouse.ingest.problems import refusal
from warehouse.messages import log, some

SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz", ".zip"}
_PROSE = re.compile(
    r"(?i)[\W\d_]*(read[ _-]?me|licen[cs]e|copyright|copying|citation|change[ _-]?log|(release[ _-]?)?notes?$|about$"
    r"|disclaimer|terms|codebook|metadata|.*(お読み|説明|利用規約|はじめに))"
)
CHUNK = 1 << 22


@dataclass(frozen=True)
class Content:
    """A file, or a member of an archive, ready to read at `path`."""

    name: str
    path: Path
    digest: str


def expand(paths: Iterable[Path], *, also: str | None = None) -> list[Path]:
    """The files named, and the data files in the folders named, each once. Files that end in `also` come too."""
    found: dict[Path, Path] = {}
    for path in paths:
        for file in _in_folder(path, also) if path.is_dir() else _named(path):
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _named(path: Path) -> list[Path]:
    if path.exists():
        return [path]
    # Windows shells leave wildcards to the program.
    if matches := sorted(path.parent.glob(path.name)) if path.name else []:
        return matches
    raise TeitenError(f"{path}: there is no such file or folder.")


def _in_folder(folder: Path, also: str | None) -> list[Path]:
    files = [file for file in sorted(folder.rglob("*")) if file.is_file() and _visible(file.relative_to(folder).parts)]
    wanted = {file: _is_data(file.name) or file.suffix.lower() == also for file in files}
    _log_skipped(str(folder), [file.name for file in files if not wanted[file]])
    return [file for file in files if wanted[file]]


def _is_data(name: str) -> bool:
    path = PurePosixPath(name)
    return path.suffix.lower() in SUFFIXES and not (path.suffix.lower() == ".txt" and _PROSE.match(path.stem))


def _log_skipped(place: str, names: list[str]) -> None:
    if names:
        log.info(f"{place}: passed over {some(names)}, which by name or ending is not a data file.")


def _visible(parts: Iterable[str]) -> bool:
    """Hidden files, Office's lock files and macOS's resource forks are not."""
    return not any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def scratch_file(scratch: Path) -> Path:
    handle, name = tempfile.mkstemp(dir=scratch)
    os.close(handle)
    return Path(name)


class Unpacker:
    """Reads each file once, however often a command asks for its contents. A pipe could not be read again."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self._read: dict[Path, list[Content] | Exception] = {}

    def contents(self, path: Path) -> list[Content]:
        if path not in self._read:
            try:
                self._read[path] = contents(path, self.scratch)
            except Exception as error:
                self._read[path] = error
        if isinstance(found := self._read[path], Exception):
            raise found
        return found


def contents(path: Path, scratch: Path) -> list[Content]:
    name = path.name
    if not path.is_file():  # A pipe can be read only once.
        with path.open("rb") as pipe:
            path = _unpack(name, pipe, scratch, limits.FILE_BYTES)
    size = path.stat().st_size
    if size > limits.FILE_BYTES:
        raise refusal(
            name, f"it has {_size(size)}, and the limit is {_size(limits.FILE_BYTES)}. Split it, say by year."
        )
    limit = min(limits.UNPACKED_BYTES, max(size * limits.UNPACKED_RATIO, limits.RATIO_APPLIES_FROM))
    try:
        if start(path).startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                return [_content(name, _unpack(name, packed, scratch, limit))]  # type: ignore[arg-type]
        if start(path).startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(path) as archive:
                if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                    return _members(name, archive, scratch, limit)
    except (zipfile.BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, NotImplementedError) as error:
        raise refusal(name, f"it cannot be unpacked ({error}). If it was cut short, copy it again.") from None
    return [_content(name, path)]


def start(path: Path, size: int = 8) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _members(name: str, archive: zipfile.ZipFile, scratch: Path, limit: int) -> list[Content]:
    members = [
        member
        for member in sorted(archive.infolist(), key=lambda member: member.filename)
        if not member.is_dir() and _visible(PurePosixPath(member.filename).parts)
    ]
    data = [member for member in members if _is_data(_member_name(member))]
    if not data:
        raise refusal(name, "the archive holds no data file (csv, tsv, txt, xlsx, xls or parquet).")
    if len(data) > limits.ARCHIVE_MEMBERS:
        raise refusal(name, f"the archive holds more than {limits.ARCHIVE_MEMBERS:,} files. Unpack it first.")
    if sum(member.file_size for member in data) > limit:
        raise refusal(name, _too_large(limit))
    if any(member.flag_bits & 1 for member in data):
        raise refusal(name, "the archive needs a password. Unpack it first.")
    _log_skipped(name, [_member_name(member) for member in members if not _is_data(_member_name(member))])
    unpacked = []
    for member in data:
        with archive.open(member) as packed:
            unpacked.append(_content(f"{name}/{_member_name(member)}", _unpack(name, packed, scratch, limit)))
    return unpacked


def _member_name(member: zipfile.ZipInfo) -> str:
    """Japanese Windows writes names in code page 932 and does not say so."""
    try:
        return member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode("cp932")
    except UnicodeError:
        return member.filename


def _unpack(name: str, packed: IO[bytes], scratch: Path, limit: int) -> Path:
    target = scratch_file(scratch)
    with target.open("wb") as plain:
        while chunk := packed.read(CHUNK):
            if plain.tell() + len(chunk) > limit:
                raise refusal(name, _too_large(limit))
            plain.write(chunk)
    return target


def _too_large(limit: int) -> str:
    return (
        f"it unpacks to more than {_size(limit)}. The limit is {_size(limits.UNPACKED_BYTES)}, and"
        f" {limits.UNPACKED_RATIO} times the packed size. Unpack it yourself, and split it if need be."
    )


def _size(size: int) -> str:
    return f"{size / limits.MEGABYTE:,.0f} MB"


def _content(name: str, path: Path) -> Content:
    with path.open("rb") as file:
        return Content(name, path, hashlib.file_digest(file, "sha256").hexdigest())
