"""Progress and warnings. They go to the logger `teiten`, which the command line prints on standard error."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

log = logging.getLogger("teiten")


@contextmanager
def silenced() -> Iterator[None]:
    """Only warnings get through."""
    level = log.level
    log.setLevel(logging.WARNING)
    try:
        yield
    finally:
        log.setLevel(level)


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def some(items: Sequence[object], limit: int = 5) -> str:
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(str, items[:limit])) + more


def db_option(warehouse: Path | None) -> str:
    """What a command that we suggest needs at its end, to reach the same warehouse."""
    return (
        "" if warehouse is None or warehouse.absolute() == Path("teiten.duckdb").absolute() else f' --db "{warehouse}"'
    )
