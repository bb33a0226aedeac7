"""Stages a large table, with DuckDB reading its rows.

Python parses each distinct text of a column once. DuckDB reads the rows twice: for those texts, and then into small
codes that are joined to the parsed values. So the work in Python does not grow with the number of rows.
"""

from contextlib import suppress
from pathlib import Path

import duckdb

from warehouse.ingest import limits
from warehouse.ingest.detect.table import Table
from warehouse.ingest.options import Options
from warehouse.ingest.stage import non_data_rows, row_source
from warehouse.ingest.stage.cells import SECOND_COLUMN_MARK, Cell, CellReader, extra_columns
from warehouse.ingest.stage.row_filter import Body
from warehouse.ingest.stage.staged_table import CELLS_SHOWN, StagedTable, staged_columns
from warehouse.ingest.values.parsers import Parsers, sql_type
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal, rows_query


def _is_verbatim(table: Table, name: str) -> str | None:
    """SQL for whether a text of the column is its own value, or None if every text must be parsed.

    Identifiers and names are as many as the rows, so those that `cells` would not change never leave SQL.
    """
    conditions = {
        "identifier": f"regexp_full_match({name}, '[A-Za-z0-9_/-]{{0,99}}[0-9][A-Za-z0-9_:/-]{{0,99}}')",
        "text": rf"""not regexp_matches({name}, '^[\pZ\pC]|[\pZ\pC]$|[\x00\xa0]') and {name} = nfc_normalize({name})
            and length({name}) between 1 and {limits.CELL_CHARACTERS}""",
    }
    if name in table.translations or not (condition := conditions.get(table.layout[name].kind)):
        return None
    return f"({condition} and not regexp_matches({name}, '{non_data_rows.MARKS_IN_SQL}'))"


class LargeTableStager:
    """Stages one table as objects whose names start with `prefix`."""

    def __init__(self, scratch: Connection, prefix: str, table: Table, options: Options, parsers: Parsers) -> None:
        self.scratch, self.prefix, self.table = scratch, prefix, table
        self.reader = CellReader(table, options, parsers)
        self.sources = {name: f"c{index}" for name, index in table.columns.items()}
        for name, index in table.second_columns.items():
            self.sources[name] = f"concat({self.sources[name]}, {literal(SECOND_COLUMN_MARK)}, c{index})"
        if table.wide_columns:
            self.sources[table.layout.measure or ""] = (
                f"unnest([{', '.join(f'c{index}' for index in table.wide_columns)}])"
            )
        self.verbatim = {name: condition for name in self.sources if (condition := _is_verbatim(table, name))}

    def stage(self, folder: Path) -> StagedTable:
        body, written = self._read(folder)
        staged = StagedTable(self.table, body, problems=list(body.problems), reader=self.reader)
        self._encode(body, written)
        cells = self.reader.read(written)
        constants = self.reader.constants()
        staged.keep_values(cells | {name: [cell] for name, cell in constants.items()})
        rows = f"from {self.prefix}_raw raw"
        for name, column in cells.items():
            lookup = self._lookup(name, column)
            staged.value_queries[name] = f"select value from {lookup}"
            rows += f" join {lookup} l_{name} on raw.{name} = l_{name}.code"
        staged.value_queries |= {name: f"select {literal(cell.value)} as value" for name, cell in constants.items()}
        has_blank_rows = all(any(cell.blank for cell in column) for column in cells.values())
        if has_blank_rows:
            rows += f" where not ({' and '.join(f'l_{name}.blank' for name in self.sources)})"
        invalid = [name for name, column in cells.items() if any(cell.problem for cell in column)]
        self._report(staged, invalid, rows)
        is_valid = " and ".join(f"l_{name}.problem is null" for name in invalid) or "true"
        fields = self._fields(cells, constants)
        columns = ", ".join(
            f'{fields.get(name, "null")}::{kind} as "{name}"'
            for name, kind in staged_columns(self.table.layout).items()
        )
        staged.query = f"select raw.rowid as position, {is_valid} as is_valid, {columns} {rows}"
        staged.rows = scalar(self.scratch, f"select count(*) {rows if has_blank_rows else f'from {self.prefix}_raw'}")
        return staged

    def _read(self, folder: Path) -> tuple[Body, dict[str, list[str]]]:
        if body := row_source.direct(self.table):
            with suppress(duckdb.InvalidInputException):  # Reading it row by row will find the fault, if it is one.
                texts = self._distinct(body)
                firsts = {
                    name: [text.partition(SECOND_COLUMN_MARK)[0] for text in column] for name, column in texts.items()
                }
                if not non_data_rows.RowClassifier(self.table).may_be_among(firsts):
                    return body, texts
        body = row_source.filtered_copy(self.table, folder)
        return body, self._distinct(body)

    def _cells(self, body: Body) -> str:
        """The text of our columns, in the file's order, with a wide row turned into one row for each figure."""
        named = ", ".join(f"{source} as {name}" for name, source in self.sources.items())
        return f"(select coalesce(columns(*), '') from (select {named} from ({body.query})))"

    def _distinct(self, body: Body) -> dict[str, list[str]]:
        """The distinct texts that Python must parse, by column."""
        sets = ", ".join(f"({name})" for name in self.sources)
        lists = ", ".join(
            f"list({name} order by {name}) filter ({name} is not null and not {self.verbatim.get(name, 'false')})"
            for name in self.sources
        )
        [found] = self.scratch.execute(
            f"create or replace table {self.prefix}_texts as from {self._cells(body)} group by grouping sets ({sets});"
            f" select {lists} from {self.prefix}_texts"
        ).fetchall()
        return {name: texts or [] for name, texts in zip(self.sources, found, strict=True)}

    def _encode(self, body: Body, written: dict[str, list[str]]) -> None:
        """An enum gives each text its place in `written` as its code; those that stay in SQL follow."""
        for name, texts in written.items():
            if name in self.verbatim or any("\0" in text for text in texts) or not 0 < len(texts) < 1000:
                is_verbatim = self.verbatim.get(name, "false")
                values = (
                    f"select {name} from (select {name} from {self.prefix}_texts where {name} is not null union"
                    " select '')"
                    f" order by {is_verbatim} or ({name} = '' and {'' not in texts}), {name}"
                )
            else:
                values = ", ".join(map(literal, texts))
            self.scratch.execute(f"create type {self.prefix}_{name}_text as enum ({values})")
        codes = ", ".join(f"enum_code({name}::{self.prefix}_{name}_text) as {name}" for name in written)
        self.scratch.execute(f"create table {self.prefix}_raw as select {codes} from {self._cells(body)}")

    def _lookup(self, name: str, cells: list[Cell]) -> str:
        """The column's table from code to value."""
        layout = self.table.layout
        columns = {
            "code": "bigint",
            "value": sql_type(layout[name].kind),
            "extra": extra_columns(layout).get(name, ("", "boolean"))[1],
            "problem": "varchar",
            "blank": "boolean",
        }
        query = rows_query(columns, ((code, *cell) for code, cell in enumerate(cells)))
        if name in self.verbatim:
            code = f"enum_code({name}::{self.prefix}_{name}_text)"
            query += f""" union all select {code}, {name}, null, null, false from {self.prefix}_texts
                where {self.verbatim[name]}"""
        self.scratch.execute(f"create table {self.prefix}_{name} as {query}")
        return f"{self.prefix}_{name}"

    def _fields(self, cells: dict[str, list[Cell]], constants: dict[str, Cell]) -> dict[str, str]:
        """The SQL for each staged column that the table fills."""
        fields = {name: f"l_{name}.value" for name in cells}
        fields |= {name: literal(cell.value) for name, cell in constants.items()}
        for name, (extra_column, _) in extra_columns(self.table.layout).items():
            if name in constants:
                fields[extra_column] = literal(constants[name].extra)
            elif any(cell.extra is not None for cell in cells.get(name, ())):
                fields[extra_column] = f"l_{name}.extra"
        for name in next(iter(self.table.wide_columns.values()), {}):
            values = [cell[name] for cell in self.table.wide_columns.values()]
            fields[name] = f"({literal(values)})[raw.rowid % {len(values)} + 1]"
        return fields

    def _report(self, staged: StagedTable, invalid: list[str], rows: str) -> None:
        staged.report(
            (name, problem, cells, firsts)
            for name in invalid
            for problem, cells, firsts in self.scratch.execute(
                f"select l_{name}.problem, count(*), min(raw.rowid, {CELLS_SHOWN * staged.repeats(name)}) as firsts"
                f" {rows} group by all having l_{name}.problem is not null"
                f" order by firsts limit {limits.PROBLEMS_SHOWN + 1}"
            ).fetchall()
        )
