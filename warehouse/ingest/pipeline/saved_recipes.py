"""Writes a command's flags as a recipe, for `--save-recipe`."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from warehouse.errors import TeitenError
from warehouse.ingest.detect import finder, header
from warehouse.ingest.detect.recipes import parsing
from warehouse.ingest.options import Options
from warehouse.ingest.outcome import REFUSED, Outcome
from warehouse.ingest.pipeline.file_heads import quiet, read_heads
from warehouse.messages import log

_SAVED = "# Saved by teiten load --save-recipe."


def checked_path(name: str | os.PathLike[str] | None, given: Options) -> Path | None:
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


def save(path: Path | None, given: Options, example: Path, outcomes: Sequence[Outcome], scratch: Path) -> None:
    """The command's flags, and the header by which `update` will know files like the example."""
    if path is None or any(outcome.outcome == REFUSED for outcome in outcomes):
        return
    lines = [_SAVED, *(f"{key} = {_toml(value)}" for key in parsing.OPTIONS if (value := getattr(given, key)))]
    sections: dict[str, Mapping[str, Any]] = {
        "match": _match_section(example, given, scratch),
        "map": given.mapping,
        "set": given.constants,
        "where": given.where,
    }
    for name, entries in sections.items():
        keys = [key if name == "match" else _toml(key) for key in entries]
        if entries:
            lines += ["", f"[{name}]"]
        lines += [f"{key} = {_toml(value)}" for key, value in zip(keys, entries.values(), strict=True)]
    try:
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    except OSError as error:
        raise TeitenError(f"The recipe could not be written to {path}. {error.strerror}.") from None
    log.info(f"Saved the recipe {path}. Use it with --recipe, or put it in an inbox.")
    if dated := sorted(given.constants.keys() & {"year", "week", "date", "survey_year"}):
        log.warning(f"{path.name} gives every file the same {dated[0]}. For other files, change it under [set].")


def _match_section(example: Path, given: Options, scratch: Path) -> dict[str, list[str]]:
    for head in read_heads([example], given, scratch):
        with suppress(TeitenError), quiet():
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
