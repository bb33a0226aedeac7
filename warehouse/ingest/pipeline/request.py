"""Checks the arguments of `load`, and merges them with its recipe's flags."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from warehouse.dimensions.places import country_code
from warehouse.errors import TeitenError
from warehouse.ingest.detect.recipes import parsing
from warehouse.ingest.options import Options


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
