"""Chooses ISO or MMWR weeks for a new warehouse, from the first files that are loaded."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from warehouse.dimensions.text import fold
from warehouse.errors import TeitenError
from warehouse.ingest.detect import finder
from warehouse.ingest.detect.recipes import parsing
from warehouse.ingest.detect.recipes.recipe import Recipe
from warehouse.ingest.detect.recipes.recognise import Head
from warehouse.ingest.options import Options
from warehouse.ingest.pipeline.file_heads import read_heads
from warehouse.messages import log
from warehouse.store.scratch import scratch_folder


def of_files(paths: Sequence[Path], given: Options, scratch: Path) -> str:
    """The weeks of the first file that shows which it has; ISO weeks if none does."""
    if given.weeks:
        return given.weeks
    offered = []
    for path in given.recipes:
        with suppress(TeitenError):  # The loader says what is wrong with it.
            offered.append(parsing.read_for_inbox(path))
    for head in read_heads(paths, given, scratch):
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


def of_inbox(inbox: Path, paths: Sequence[Path]) -> str:
    with scratch_folder() as scratch:
        return of_files(paths, Options(recipes=tuple(sorted(inbox.rglob("*.toml")))), scratch)
