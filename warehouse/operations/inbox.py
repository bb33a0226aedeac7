"""Loading from a folder that others write to, with nobody watching."""

import os
import time
from pathlib import Path
from typing import NamedTuple

from warehouse.errors import TeitenError
from warehouse.ingest.files import expand
from warehouse.ingest.load import Loader
from warehouse.ingest.options import Options
from warehouse.ingest.outcome import LOADED, REFUSED, Outcome
from warehouse.ingest.recipes.language import read_for_inbox
from warehouse.messages import log
from warehouse.store.database import Connection

# A file that has not changed for this many seconds is taken to be complete.
QUIET = 2.0
_RECIPE = ".toml"


class _State(NamedTuple):
    written: float
    # A copy may keep its original's time of writing, but not this one.
    changed: float
    size: int


def settled(folder: Path) -> list[Path]:
    """Data files and recipes, oldest first, so that of two undated issues the one that arrived last stands."""
    if not os.path.isdir(folder):
        raise TeitenError(f"The inbox {folder} is not a folder.")
    before = _states(folder)
    if any(abs(time.time() - moment) < QUIET for state in before.values() for moment in (state.written, state.changed)):
        time.sleep(QUIET)
    ready = []
    for path in sorted(before, key=lambda path: (before[path].written, path)):
        if (state := _state(path)) == before[path]:
            ready.append(path)
        elif state:
            fields = {"event": "unsettled", "file_name": path.name}
            log.warning(f"{path.name} is still being written, and is left for the next run.", extra={"fields": fields})
            if _is_recipe(path):  # Without it, a file might be read in another way.
                return []
    return ready


def _is_recipe(path: Path) -> bool:
    return path.suffix.lower() == _RECIPE


def _states(folder: Path) -> dict[Path, _State]:
    try:
        os.scandir(folder).close()  # A search would take a folder that it may not read for an empty one.
        return {path: state for path in expand([folder], also=_RECIPE) if (state := _state(path))}
    except OSError as error:
        raise TeitenError(f"The inbox {folder} cannot be read. {error}") from None


def _state(path: Path) -> _State | None:
    try:
        found = path.stat()
    except FileNotFoundError:  # Its sender has renamed or withdrawn it.
        return None
    return _State(found.st_mtime, found.st_ctime, found.st_size)


def load_inbox(connection: Connection, files: list[Path]) -> list[Outcome]:
    recipes = tuple(filter(_is_recipe, files))
    if not (outcomes := [outcome for path in recipes if (outcome := _if_unreadable(path))]):
        loader = Loader(connection, Options(recipes=recipes), only_new=True)
        outcomes = loader.load(path for path in files if not _is_recipe(path))
    for outcome in outcomes:
        fields = {"event": outcome.outcome, "file_name": outcome.file_name, "load_id": outcome.load_id}
        if outcome.outcome == LOADED:
            log.info(
                f"{outcome.file_name}: loaded as {outcome.layout}.",
                extra={"fields": fields | {"row_count": outcome.row_count}},
            )
        elif outcome.outcome == REFUSED:
            log.warning(outcome.note, extra={"fields": fields})
    return outcomes


def _if_unreadable(recipe: Path) -> Outcome | None:
    try:
        read_for_inbox(recipe)
    except TeitenError as error:
        return Outcome(recipe.name, REFUSED, note=f"{error} Until it is mended, nothing is loaded from the inbox.")
    return None
