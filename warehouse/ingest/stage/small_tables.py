"""Stages small tables: parses them in Python, and inserts the rows of many in one statement."""

import json
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor, Future
from datetime import date
from itertools import chain, compress, islice
from pathlib import Path

from warehouse.ingest import limits
from warehouse.ingest.detect.table import Table
from warehouse.ingest.stage.cells import SECOND_COLUMN_MARK, Cell, CellReader, extra_columns
from warehouse.ingest.stage.row_filter import RowFilter
from warehouse.ingest.stage.staged_table import CELLS_SHOWN, StagedTable
from warehouse.store.database import Connection
from warehouse.store.sqltext import file_literal, literal

_ROWS_AT_ONCE = 100_000
Columns = dict[str, list[object]]


def _texts(table: Table, rows: list[list[str]]) -> dict[str, Sequence[str]]:
    """The text of our columns, in the file's order, with a wide row turned into one row for each figure."""
    columns = list(zip(*rows, strict=True)) or [()] * len(table.names)
    texts: dict[str, Sequence[str]] = {name: columns[index] for name, index in table.columns.items()}
    for name, index in table.second_columns.items():
        texts[name] = [one + SECOND_COLUMN_MARK + other for one, other in zip(texts[name], columns[index], strict=True)]
    if table.wide_columns:
        texts = {name: [text for text in column for _ in table.wide_columns] for name, column in texts.items()}
        texts[table.layout.measure or ""] = [row[index] for row in rows for index in table.wide_columns]
    return texts


def parse(table: Table, reader: CellReader, first: int) -> tuple[StagedTable, Columns]:
    row_filter = RowFilter(table)
    rows = list(row_filter)
    staged = StagedTable(table, row_filter.body, problems=list(row_filter.body.problems), reader=reader)
    texts, size = _texts(table, rows), len(rows) * staged.per_row
    distinct = {name: sorted(set(column)) for name, column in texts.items()}
    cells = reader.read(distinct)
    lookups = {name: dict(zip(distinct[name], cells[name], strict=True)) for name in texts}
    for name, cell in reader.constants().items():
        texts[name], cells[name], lookups[name] = [""] * size, [cell], {"": cell}
    staged.keep_values(cells)

    columns: Columns = {"position": list(range(first, first + size))}
    extras = extra_columns(table.layout)
    for name, lookup in lookups.items():
        columns[name] = _looked_up(texts[name], {text: cell.value for text, cell in lookup.items()})
        if name in extras and staged.values[extras[name][0]]:
            columns[extras[name][0]] = _looked_up(texts[name], {text: cell.extra for text, cell in lookup.items()})
    for name in next(iter(table.wide_columns.values()), {}):
        columns[name] = [cell[name] for _ in rows for cell in table.wide_columns.values()]

    read = {name: (texts[name], lookups[name]) for name in distinct}
    blank = _blank_rows(read, size)
    staged.rows = size - len(blank)
    if left_out := blank | _report(staged, read, blank):
        kept = [position not in left_out for position in range(size)]
        columns = {name: list(compress(column, kept)) for name, column in columns.items()}
    return staged, columns


def _looked_up(texts: Sequence[str], values: dict[str, object]) -> list[object]:
    if len(values) == 1 and not isinstance(only := next(iter(values.values())), date):
        return [only] * len(texts)
    plain = {text: value.isoformat() if isinstance(value, date) else value for text, value in values.items()}
    return list(map(plain.__getitem__, texts))


def _blank_rows(read: dict[str, tuple[Sequence[str], dict[str, Cell]]], size: int) -> set[int]:
    if not all(any(cell.blank for cell in lookup.values()) for _, lookup in read.values()):
        return set()
    return {at for at in range(size) if all(lookup[texts[at]].blank for texts, lookup in read.values())}


def _report(staged: StagedTable, read: dict[str, tuple[Sequence[str], dict[str, Cell]]], blank: set[int]) -> set[int]:
    """Record the problems of the table's cells, and return their positions."""
    invalid: set[int] = set()
    for name, (texts, lookup) in read.items():
        if problems := {text: cell.problem for text, cell in lookup.items() if cell.problem}:
            positions = defaultdict(list)
            for position, text in enumerate(texts):
                if text in problems and position not in blank:
                    positions[problems[text]].append(position)
            invalid.update(chain.from_iterable(positions.values()))
            staged.report(
                (name, problem, len(found), found[: CELLS_SHOWN * staged.repeats(name)])
                for problem, found in islice(positions.items(), limits.PROBLEMS_SHOWN + 1)
            )
    return invalid


class RowBuffer:
    """A table that takes the rows of many small ones in few statements, on another core while the next are parsed."""

    def __init__(self, scratch: Connection, name: str, types: dict[str, str], path: Path, writer: Executor) -> None:
        self._writer = writer
        self._writing: Future[Connection] | None = None
        self.scratch, self.name, self.types, self.path = scratch, name, types, path
        self.waiting: Columns = {"position": []}
        columns = ", ".join(f'"{column}" {kind}' for column, kind in types.items())
        scratch.execute(f"create table {name} ({columns})")

    def add(self, columns: Columns) -> None:
        before, added = len(self.waiting["position"]), len(columns["position"])
        for name in self.waiting.keys() | columns.keys():
            if name not in self.waiting:
                self.waiting[name] = [None] * before
            self.waiting[name] += columns.get(name) or [None] * added
        if before + added >= _ROWS_AT_ONCE:
            self.write()

    def write(self) -> None:
        """Through a file: DuckDB takes four times as long over the same JSON in the text of a query."""
        types = literal(json.dumps({name: [self.types[name]] for name in self.waiting}))
        for start in range(0, len(self.waiting["position"]), 2 * _ROWS_AT_ONCE):
            columns = {name: values[start : start + 2 * _ROWS_AT_ONCE] for name, values in self.waiting.items()}
            text = json.dumps(columns, separators=(",", ":"))
            self.wait()
            self.path.write_text(text, encoding="ascii")
            self._writing = self._writer.submit(
                self.scratch.execute,
                f"""insert into {self.name} by name select unnest(columns(*))
                from (select unnest(from_json(content, {types})) from read_text({file_literal(self.path)}))""",
            )
        self.waiting = {"position": []}

    def wait(self) -> None:
        """Until the rows so far are in the table, and the connection is free."""
        if self._writing:
            self._writing.result()
