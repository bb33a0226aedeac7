"""All rows of one layout in one file, as one relation, and the checks that run on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from analytics.ages import ALL
from warehouse.ingest import limits
from warehouse.ingest.header import Table
from warehouse.ingest.layouts import Layout
from warehouse.ingest.options import Options
from warehouse.ingest.problems import Problem
from warehouse.ingest.staging import Part, Stager
from warehouse.ingest.values.parsers import Parsers
from warehouse.store.database import Connection

# A position counts rows within a sheet; sheets are this far apart.
_PART = 1 << 40
# Below this, typed rows are stored, since planning their joins again for each check would cost more than they do.
_KEPT_ROWS = 300_000
_serial = count()


@dataclass
class Batch:
    """`rows` names the relation. Work on it goes through `scratch`, outside the warehouse's transaction."""

    layout: Layout
    parts: list[Part]
    scratch: Connection
    database: str
    rows: str
    problems: list[Problem] = field(default_factory=list)
    # For area reports, the relation of their rates and denominators, if they have any.
    rates: str | None = None
    _steps: int = 0

    def values(self, name: str) -> set[object]:
        return {value for part in self.parts for value in part.values.get(name, ())}

    def distinct(self, name: str) -> str:
        """A query for each `value` of a column, identifiers included, that does not read the rows."""
        values = " union all ".join(part.value_queries[name] for part in self.parts)
        return f"select distinct value from ({values}) where value is not null"

    def has(self, name: str) -> bool:
        return any(name in part.table.found for part in self.parts)

    def define(self, query: str, *, kind: str = "view") -> str:
        self._steps += 1
        name = f"{self.database}.step_{self._steps}"
        self.scratch.execute(f"create {kind} {name} as {query}")
        return name

    def amend(self, columns: str) -> None:
        self.rows = self.define(f"select {columns} from {self.rows}")

    def refuse(self, column: str | None, condition: str, message: str) -> None:
        """Both the condition and the message are SQL."""
        self.check(column, f"select position, {message} from {self.rows} where {condition}")

    def check(self, column: str | None, query: str) -> None:
        """`query` gives the offending rows: `position`, `message`, and perhaps an `earlier` position for `{line}`."""
        found = self.scratch.execute(f"from ({query}) order by position limit {limits.PROBLEMS_SHOWN + 1}").fetchall()
        positions = {position for row in found for position in (row[0], *row[2:])}
        lines = {
            index * _PART + local: line
            for index, part in enumerate(self.parts)
            for local, line in part.lines([at % _PART for at in positions if at // _PART == index]).items()
        }
        for position, message, *earlier in found:
            part = self.parts[position // _PART]
            for other in earlier:
                sheet = (
                    "" if other // _PART == position // _PART else f" of {self.parts[other // _PART].table.grid.name}"
                )
                message = message.replace("{line}", f"line {lines[other]}{sheet}")
            problem = Problem(part.table.grid.name, message, lines[position], part.heading(column, position % _PART))
            self.problems += [problem] * (problem not in self.problems)


@contextmanager
def staged(connection: Connection, tables: list[Table], options: Options, folder: Path) -> Iterator[Batch]:
    """A second connection does the staging: a file that DuckDB's reader rejects would end the first's transaction."""
    database = f"staging_{next(_serial)}"
    for name in ("sex", "age_group") if tables[0].layout.measure else ():
        if any(name in table.found for table in tables):  # Beside a sheet that is broken down, the others are totals.
            tables = [
                table if name in table.found else replace(table, constants=table.constants | {name: ALL})
                for table in tables
            ]
    with connection.cursor() as scratch:
        scratch.execute(f"set enable_progress_bar = false; attach ':memory:' as {database}")
        try:
            parsers = Parsers(connection)
            parts = [
                Stager(scratch, f"{database}.part_{index}", table, options, parsers).stage(folder)
                for index, table in enumerate(tables)
            ]
            batch = Batch(tables[0].layout, parts, scratch, database, "")
            batch.problems += [problem for part in parts for problem in part.problems]
            batch.rows = batch.define(
                " union all ".join(
                    f"select * replace (position + {index * _PART} as position) from ({part.query}) where sound"
                    for index, part in enumerate(parts)
                ),
                kind="table" if sum(part.rows for part in parts) < _KEPT_ROWS else "view",
            )
            yield batch
        finally:
            scratch.execute(f"detach {database}")
