"""What a target lacks of a table. It remembers a fingerprint for each partition: a week, a season, or all the rows."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace

from warehouse.publish.bases import digest
from warehouse.publish.seasons import read_seasons
from warehouse.publish.source import Source, Table
from warehouse.store.database import ROW_HASH, Connection
from warehouse.store.sqltext import literal

_FRESH = "fresh_rows"


@dataclass(frozen=True)
class Memory:
    """What a target has of one table."""

    shape: str = ""
    partitions: dict[str, int] = field(default_factory=dict)
    # For a seasonal table, a digest of what each season's rows rested on.
    bases: dict[str, str] = field(default_factory=dict)
    # The target's own evidence that nobody has changed the rows since.
    seal: str = ""

    @property
    def text(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def read(cls, text: str | None) -> "Memory":
        """Where there is none, as in a copy from an earlier release, the table is written whole."""
        with suppress(ValueError, TypeError):
            return cls(**json.loads(text or ""))
        return cls()


@dataclass(frozen=True)
class Change:
    """The rows are good until the next change is asked for."""

    rows: Table
    # The partitions whose rows go, or None for the whole table.
    replaced: list[str] | None
    memory: Memory

    @property
    def is_empty(self) -> bool:
        return self.replaced == []

    @property
    def condition(self) -> str:
        """For the rows that go."""
        if self.replaced is None:
            return "true"
        return f"{_label(self.rows)} in ({', '.join(map(literal, self.replaced))})"


def is_current(source: Source, memories: Iterable[Memory]) -> bool:
    """Whether nothing is new, and the target has every table as it was published."""
    return not source.has_news and all(memory.shape for memory in memories)


def change_of(source: Source, table: Table, known: Memory) -> Change:
    shape = digest(table.description, table.columns, source.mark.first_week, source.mark.limits)
    is_new = known.shape != shape
    known = Memory() if is_new else known
    bases = source.season_bases if table.is_seasonal else {}
    kept = _read(source.cursor, table, known, bases)
    fresh = dict(source.cursor.execute(f"select {_label(table)}, sum({ROW_HASH}) from {_FRESH} group by 1").fetchall())
    memory = Memory(shape, dict(sorted((kept | fresh).items())), bases)
    change = Change(table, None if is_new else _differing(known.partitions, memory.partitions), memory)
    rows = f"(from {_FRESH} where {'false' if change.is_empty else change.condition})"
    return replace(change, rows=replace(table, substitute=rows))


def _label(table: Table) -> str:
    return f"coalesce({table.partition}, '')" if table.partition else "''"


def _differing(old: Mapping[str, object], new: Mapping[str, object]) -> list[str]:
    return sorted(key for key in old.keys() | new.keys() if old.get(key) != new.get(key))


def _read(cursor: Connection, table: Table, known: Memory, bases: dict[str, str]) -> dict[str, int]:
    """Work out the rows that may have changed. Returns the known partitions that cannot have."""
    if not table.is_seasonal:
        cursor.execute(f"create or replace temp table {_FRESH} as {table.rows}")
        return {}
    runs = read_seasons(cursor, table, _differing(known.bases, bases), _FRESH)
    return {
        label: fingerprint
        for label, fingerprint in known.partitions.items()
        if not any(first <= label <= last for first, last in runs)
    }
