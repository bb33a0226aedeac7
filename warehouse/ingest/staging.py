"""From a table to typed columns, in a scratch database.

Python parses each distinct text of a column once. DuckDB reads the rows twice: for those texts, and then into small
codes that are joined to the parsed values. So the work in Python does not grow with the number of rows.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from warehouse.dimensions.text import tidy
from warehouse.ingest import body as bodies
from warehouse.ingest import limits
from warehouse.ingest.header import Table
from warehouse.ingest.options import Options
from warehouse.ingest.problems import Problem, quoted, refusal
from warehouse.ingest.values.numbers import decimal_mark
from warehouse.ingest.values.parsers import NUMERIC, Conventions, Parsers, sql_type
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal, rows_query

# Identifiers and names are as many as the rows, so the ordinary ones never leave SQL: which they are, and their value.
_IN_SQL = {
    "identifier": ("regexp_full_match({0}, '[A-Za-z0-9_:/-]{{0,99}}[0-9][A-Za-z0-9_:/-]{{0,99}}')", "{0}"),
    "text": (
        rf"regexp_matches({{0}}, '[^\s\pZ]') and length({{0}}) <= {limits.CELL_CHARACTERS}",
        r"regexp_replace(replace(nfc_normalize({0}), chr(160), ' '), '^[\s\pZ]+|[\s\pZ]+$|\x00', '', 'g')",
    ),
}


@dataclass
class Part:
    """One table, staged. `query` gives `position`, `sound` (no cell has a problem) and the layout's columns."""

    table: Table
    body: bodies.Body
    query: str = ""
    rows: int = 0
    problems: list[Problem] = field(default_factory=list)
    # The parsed values of each column, other than identifiers and names.
    values: dict[str, set[object]] = field(default_factory=dict)
    value_queries: dict[str, str] = field(default_factory=dict)

    @property
    def per_row(self) -> int:
        return len(self.table.across) or 1

    def lines(self, positions: Collection[int]) -> dict[int, int]:
        found = self.body.lines({position // self.per_row for position in positions}) if positions else {}
        return {position: found[position // self.per_row] for position in positions}

    def heading(self, name: str | None, position: int) -> str | None:
        """What the file calls our column, at that position."""
        table = self.table
        if table.grid.origins:
            return table.grid.origins[position]
        if name in table.columns:
            return table.names[table.columns[name]].strip()
        if table.across and name not in table.constants and name is not None:
            return table.names[list(table.across)[position % self.per_row]].strip()
        return name


class Stager:
    """Stages one table as objects whose names start with `prefix`."""

    def __init__(self, scratch: Connection, prefix: str, table: Table, options: Options, parsers: Parsers) -> None:
        self.scratch, self.prefix, self.table, self.options, self.parsers = scratch, prefix, table, options, parsers
        self.sources = {name: f"c{index}" for name, index in table.columns.items()}
        if table.across:
            self.sources[table.layout.measure or ""] = f"unnest([{', '.join(f'c{index}' for index in table.across)}])"
        self.in_sql = {
            name: [template.format(name) for template in _IN_SQL[table.layout[name].kind]]
            for name in self.sources
            if table.layout[name].kind in _IN_SQL and name not in table.translations
        }

    def stage(self, folder: Path) -> Part:
        body, written = self._read(folder)
        part = Part(self.table, body, problems=list(body.problems))
        self._encode(body, written)
        texts = {name: [self._tidy(name, text) for text in column] for name, column in written.items()}
        conventions = self._conventions(texts)
        lookups, flawed = {}, []
        for name, column in texts.items():
            parsed = self._parse(name, column, conventions)
            lookups[name] = self._lookup(name, column, parsed)
            part.values[name] = {value for value, _ in parsed}
            part.value_queries[name] = f"select value from {lookups[name]}"
            flawed += [name] * any(problem for _, problem in parsed)
        rows = f"from {self.prefix}_raw raw " + " ".join(
            f"join {lookup} l_{name} on raw.{name} = l_{name}.code" for name, lookup in lookups.items()
        )
        has_blank_rows = all("" in column for column in texts.values())
        if has_blank_rows:
            rows += f" where not ({' and '.join(f'l_{name}.blank' for name in self.sources)})"
        self._report(part, flawed, rows)
        fields = (
            {name: f"l_{name}.value" for name in self.sources} | self._constants(part, conventions) | self._across(part)
        )
        sound = " and ".join(f"l_{name}.problem is null" for name in flawed) or "true"
        columns = ", ".join(
            f'{fields.get(item.name, "null")}::{sql_type(item.kind)} as "{item.name}"'
            for item in self.table.layout.columns
        )
        part.query = f"select raw.rowid as position, {sound} as sound, {columns} {rows}"
        part.rows = scalar(self.scratch, f"select count(*) {rows if has_blank_rows else f'from {self.prefix}_raw'}")
        return part

    def _read(self, folder: Path) -> tuple[bodies.Body, dict[str, list[str]]]:
        if body := bodies.direct(self.table, self.scratch):
            try:
                texts = self._distinct(body)
                if not body.direct or not bodies.has_markers(self.table, texts):
                    return body, texts
            except duckdb.InvalidInputException as error:
                if not body.direct:
                    raise refusal(self.table.grid.name, f"it cannot be read. Export it again. {error}") from None
        body = bodies.tidied(self.table, folder)
        return body, self._distinct(body)

    def _cells(self, body: bodies.Body) -> str:
        """The text of our columns, in the file's order, with a wide row turned into one row for each figure."""
        named = ", ".join(f"{source} as {name}" for name, source in self.sources.items())
        return f"(select coalesce(columns(*), '') from (select {named} from ({body.query})))"

    def _distinct(self, body: bodies.Body) -> dict[str, list[str]]:
        """The distinct texts that Python must parse, by column."""
        sets = ", ".join(f"({name})" for name in self.sources)
        lists = ", ".join(
            f"list({name} order by {name}) filter ({name} is not null and not ({self.in_sql.get(name, ['false'])[0]}))"
            for name in self.sources
        )
        [found] = self.scratch.execute(
            f"create or replace table {self.prefix}_texts as from {self._cells(body)} group by grouping sets ({sets});"
            f" select {lists} from {self.prefix}_texts"
        ).fetchall()
        return {name: texts or [] for name, texts in zip(self.sources, found, strict=True)}

    def _encode(self, body: bodies.Body, written: dict[str, list[str]]) -> None:
        """An enum gives each text its place in `written` as its code; those that stay in SQL follow."""
        for name, texts in written.items():
            if name in self.in_sql or any("\0" in text for text in texts) or not 0 < len(texts) < 1000:
                ordinary = self.in_sql.get(name, ["false"])[0]
                values = (
                    f"select {name} from (select {name} from {self.prefix}_texts where {name} is not null union"
                    " select '')"
                    f" order by {ordinary} or ({name} = '' and {'' not in texts}), {name}"
                )
            else:
                values = ", ".join(map(literal, texts))
            self.scratch.execute(f"create type {self.prefix}_{name}_text as enum ({values})")
        codes = ", ".join(f"enum_code({name}::{self.prefix}_{name}_text) as {name}" for name in written)
        self.scratch.execute(f"create table {self.prefix}_raw as select {codes} from {self._cells(body)}")

    def _tidy(self, name: str, text: str) -> str:
        if len(text) > limits.CELL_CHARACTERS:
            return text
        tidied = tidy(text)
        return (
            tidy(self.table.translations[name].get(tidied.casefold(), tidied))
            if name in self.table.translations
            else tidied
        )

    def _conventions(self, texts: dict[str, list[str]]) -> Conventions:
        layout = self.table.layout
        numbers = (text for name in texts if layout[name].kind in NUMERIC for text in texts[name] if not text.isdigit())
        return Conventions(
            decimal=self.options.decimal or decimal_mark(numbers),
            date_order=self.options.dates,
            semicolons=self.table.grid.separator == ";",
            scale=self.table.scale,
            new_regions=texts.get("region", []) if layout.name == "regions" else (),
        )

    def _parse(self, name: str, texts: list[str], conventions: Conventions) -> list[tuple[object, str | None]]:
        item = self.table.layout[name]
        heading = self.table.names[self.table.columns[name]] if name in self.table.columns else name
        parse = self.parsers.for_column(item.kind, name, heading, [text for text in texts if text], conventions)
        parsed: list[tuple[object, str | None]] = []
        for text in texts:
            try:
                if len(text) > limits.CELL_CHARACTERS:
                    raise ValueError(f"is longer than the limit of {limits.CELL_CHARACTERS:,} characters.")
                value = parse(text)
                absent = (
                    f"{quoted(text) + ' leaves it' if text else 'the cell is'} blank, and every row needs its {name}."
                )
                parsed.append((value, absent if value is None and item.filled else None))
            except ValueError as error:
                parsed.append((None, f"{quoted(text)} {error}"))
        return parsed

    def _lookup(self, name: str, texts: list[str], parsed: list[tuple[object, str | None]]) -> str:
        """The column's table from code to value."""
        columns = {
            "code": "bigint",
            "blank": "boolean",
            "value": sql_type(self.table.layout[name].kind),
            "problem": "varchar",
        }
        query = rows_query(
            columns, ((code, not text, *result) for code, (text, result) in enumerate(zip(texts, parsed, strict=True)))
        )
        if name in self.in_sql:
            ordinary, value = self.in_sql[name]
            code = f"enum_code({name}::{self.prefix}_{name}_text)"
            query += f" union all select {code}, false, {value}, null from {self.prefix}_texts where {ordinary}"
        self.scratch.execute(f"create table {self.prefix}_{name} as {query}")
        return f"{self.prefix}_{name}"

    def _constants(self, part: Part, conventions: Conventions) -> dict[str, str]:
        fields = {}
        for name, text in self.table.constants.items():
            [(value, problem)] = self._parse(name, [tidy(text)], conventions)
            if problem:
                raise refusal(self.table.grid.name, f"in --set {name}, {problem}")
            fields[name], part.values[name] = literal(value), {value}
            part.value_queries[name] = f"select {literal(value)} as value"
        return fields

    def _across(self, part: Part) -> dict[str, str]:
        fields = {}
        for name in next(iter(self.table.across.values()), {}):
            values = [cell[name] for cell in self.table.across.values()]
            fields[name], part.values[name] = f"({literal(values)})[raw.rowid % {len(values)} + 1]", set(values)
        return fields

    def _report(self, part: Part, flawed: list[str], rows: str) -> None:
        """One problem for each bad cell or, where there are many, for each bad value."""
        found: list[tuple[str, str, int, int]] = []
        for name in flawed:
            # A key's cell is repeated for each figure of a wide row.
            repeats = part.per_row if name in self.table.columns else 1
            for problem, cells, firsts in self.scratch.execute(
                f"select l_{name}.problem, count(*), min(raw.rowid, {3 * repeats}) as firsts {rows}"
                f" group by all having l_{name}.problem is not null order by firsts limit {limits.PROBLEMS_SHOWN + 1}"
            ).fetchall():
                shown = firsts[::repeats] if cells == len(firsts) else firsts[:1]
                found += [(name, problem, first, -(-cells // repeats) if len(shown) == 1 else 1) for first in shown]
        lines = part.lines([position for _, _, position, _ in found])
        part.problems += [
            Problem(self.table.grid.name, problem, lines[position], part.heading(name, position), count)
            for name, problem, position, count in found
        ]
