"""What a command settles around its load: the options, a new warehouse's calendar, and the recipe to save."""

import gzip
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from warehouse.dimensions.places import country_code
from warehouse.dimensions.text import fold
from warehouse.errors import TeitenError
from warehouse.ingest import limits
from warehouse.ingest.detect import finder, header
from warehouse.ingest.detect.recipes import parsing
from warehouse.ingest.detect.recipes.recipe import Recipe
from warehouse.ingest.detect.recipes.recognise import Head
from warehouse.ingest.options import Options
from warehouse.ingest.outcome import REFUSED, Outcome
from warehouse.ingest.read import files, grids
from warehouse.ingest.read.files import Content
from warehouse.messages import log
from warehouse.store.scratch import scratch_folder

# How much of a text file shows what it is, and the largest other file that is opened for that alone.
_START_BYTES, _WHOLE_BYTES = 1 << 18, 10 * limits.MEGABYTE
_SAVED = "# Saved by teiten load --save-recipe."


def options(
    *, where: Mapping[str, Any] | None = None, replaces: int | Sequence[int] | None = None, **given: Any
) -> Options:
    """From the arguments of `load`, with those of its recipe."""
    stated = Options(
        where={
            str(column): tuple(map(str, values if isinstance(values, list | tuple | set) else [values]))
            for column, values in (where or {}).items()
        },
        replaces=_load_ids(replaces),
        **given,
    )
    stated = replace(
        stated,
        country=stated.country and country_code(stated.country),
        recipe=Path(stated.recipe).expanduser() if stated.recipe else None,
    )
    return parsing.read(stated.recipe).added_to(stated) if stated.recipe else stated


def _load_ids(given: Any) -> tuple[int, ...]:
    texts = [str(each) for each in (given if isinstance(given, list | tuple) else [given]) if each is not None]
    if not all(map(str.isdecimal, texts)):
        raise TeitenError(f'--replaces takes the number of a load, not {given}. "teiten loads" lists them.')
    return tuple(map(int, texts))


def calendar(paths: Sequence[Path], given: Options, scratch: Path) -> str:
    """The weeks of the first file that shows which it has; ISO weeks if none does."""
    if given.weeks:
        return given.weeks
    offered = []
    for path in given.recipes:
        with suppress(TeitenError):  # The loader says what is wrong with it.
            offered.append(parsing.read_for_inbox(path))
    for head in _heads(paths, given, scratch):
        if (weeks := _weeks_of(head, offered, given)) == "mmwr":
            log.info(f"The new warehouse takes the calendar of {head.file_name}: MMWR weeks, which start on Sunday.")
        if weeks:
            return weeks
    return "iso"


def _weeks_of(head: Head, offered: Sequence[Recipe], given: Options) -> str | None:
    with suppress(TeitenError):
        for recipe in (head.which(offered), finder.built_in_for(head, given)):
            if recipe and "weeks" in recipe.options:
                return str(recipe.options["weeks"])
    names = {fold(cell) for _, cells in head.grid.head[:5] for cell in cells}
    return "mmwr" if "mmwrweek" in names and "isoweek" not in names else None


def inbox_calendar(inbox: Path, paths: Sequence[Path]) -> str:
    with scratch_folder() as scratch:
        return calendar(paths, Options(recipes=tuple(sorted(inbox.rglob("*.toml")))), scratch)


def _heads(paths: Sequence[Path], given: Options, scratch: Path) -> Iterator[Head]:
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
                with suppress(TeitenError, ValueError), _quiet():
                    filled = [grid for grid in grids.read(Content(name, copy, ""), given, scratch) if grid.head]
                yield from (Head(grid, name) for grid in filled)


@contextmanager
def _quiet() -> Iterator[None]:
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


def recipe_to_save(name: str | os.PathLike[str] | None, given: Options) -> Path | None:
    """Checked before anything is loaded. Only a recipe that was saved may be saved over."""
    if name is None:
        return None
    path = Path(name).expanduser()
    if path.suffix.lower() != ".toml" or not path.parent.is_dir():
        raise TeitenError(f"--save-recipe takes a name that ends in .toml, in a folder that exists, not {path}.")
    if path.exists() and not path.read_bytes().startswith(_SAVED.encode()):
        raise TeitenError(f"{path} exists, and --save-recipe did not write it. Choose another name.")
    if given.recipe_digest:
        raise TeitenError("--save-recipe saves flags, and cannot add them to a recipe with [columns]. Edit that one.")
    return path


def save_recipe(path: Path | None, given: Options, example: Path, outcomes: Sequence[Outcome], scratch: Path) -> None:
    """The command's flags, and the header by which `update` will know files like the example."""
    if path is None or any(outcome.outcome == REFUSED for outcome in outcomes):
        return
    lines = [_SAVED, *(f"{key} = {_toml(value)}" for key in parsing.OPTIONS if (value := getattr(given, key)))]
    sections: dict[str, Mapping[str, Any]] = {
        "match": _marks(example, given, scratch),
        "map": given.mapping,
        "set": given.constants,
        "where": given.where,
    }
    for name, entries in sections.items():
        keys = [key if name == "match" else _toml(key) for key in entries]
        lines += ["", f"[{name}]"] * bool(entries)
        lines += [f"{key} = {_toml(value)}" for key, value in zip(keys, entries.values(), strict=True)]
    try:
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise TeitenError(f"The recipe could not be written to {path}. {error.strerror}.") from None
    log.info(f"Saved the recipe {path}. Use it with --recipe, or put it in an inbox.")
    if dated := sorted(given.constants.keys() & {"year", "week", "date", "survey_year"}):
        log.warning(f"{path.name} gives every file the same {dated[0]}. For other files, change it under [set].")


def _marks(example: Path, given: Options, scratch: Path) -> dict[str, list[str]]:
    for head in _heads([example], given, scratch):
        with suppress(TeitenError), _quiet():
            if (recipe := finder.built_in_for(head, given)) and recipe.reshapes:
                key = "columns" if recipe.header_rows == 1 else "text"
                return {key: [pattern.text for pattern in recipe.match[key]]}
            if table := header.understand(head.grid, given):
                names = dict(head.grid.head)[table.last_line]
                return {"columns": [_literal(name) for name in dict.fromkeys(names) if name.strip()]}
    return {"file": [_literal(example.name)]}


def _literal(name: str) -> str:
    """A pattern that fits this name."""
    return name.partition("{")[0] + "*" if "{" in name else name


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
