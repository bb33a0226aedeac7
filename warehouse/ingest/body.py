"""The rows below a header, as something DuckDB can read, and the way back from a row to its line."""

import csv
import re
from array import array
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

import duckdb

from warehouse.dimensions.text import TOTALS, fold, tidy
from warehouse.ingest import limits
from warehouse.ingest.files import CHUNK, scratch_file
from warehouse.ingest.grids import Row, parquet_source
from warehouse.ingest.header import Table
from warehouse.ingest.problems import Problem, quoted
from warehouse.ingest.values.parsers import NUMERIC
from warehouse.store.sqltext import file_literal, identifier, literal

# Above this size, text goes straight to DuckDB, and is tidied row by row only if that shows the need.
DIRECT_FROM = 1_000_000
_NOTE = re.compile(r"[※*#†`(]|注|資料|出典|備考|(foot)?notes?\b|sources?\b", re.IGNORECASE)


@dataclass
class Body:
    """`query` gives the text columns c0, c1, ...; `lines` gives the lines of rows, counted from 0."""

    query: str
    lines: Callable[[Collection[int]], dict[int, int]]
    direct: bool = False
    skipped: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def direct(table: Table, reader: duckdb.DuckDBPyConnection) -> Body | None:
    path, separator = table.grid.path, table.grid.separator
    if path is None:
        return None
    if separator is None:
        return Body(_parquet_query(path, reader), lambda rows: {row: row + 1 for row in rows})
    below = [row for row in table.grid.head if row[0] > table.last_line]
    if path.stat().st_size < DIRECT_FROM or not below:
        return None
    # DuckDB and Python count skipped lines alike only if no cell above spans several.
    above = [cell for line, cells in table.grid.head if line <= table.last_line for cell in cells]
    edges = [below[0][1], *_last_rows(path, separator)]
    if any("\n" in cell or "\r" in cell for cell in above) or any(
        _is_aside(table, row) or _is_note(row) for row in edges
    ):
        return None
    query = _csv_query(path, len(table.names), separator, skip=table.last_line)
    return Body(query, partial(_direct_lines, table, path), direct=True)


def _parquet_query(path: Path, reader: duckdb.DuckDBPyConnection) -> str:
    columns = []
    for index, (name, kind, *_) in enumerate(reader.execute(f"describe from {parquet_source(path)}").fetchall()):
        text = f"{identifier(name)}::varchar"
        if kind.startswith(("DOUBLE", "FLOAT", "DECIMAL")):  # Spelled as a workbook's numbers are.
            text = rf"regexp_replace(regexp_replace({text}, '\.0+$', ''), '(\.\d\d\d)$', '\10')"
        if kind == "TIMESTAMP WITH TIME ZONE":  # Otherwise the day would depend on this machine's zone.
            text = f"replace(timezone('UTC', {identifier(name)})::varchar || ' UTC', ' 00:00:00 UTC', '')"
        columns.append(f"nullif({text}, '') as c{index}")
    return f"select {', '.join(columns)} from {parquet_source(path)}"


def _csv_query(path: Path, width: int, separator: str = ",", skip: int = 0) -> str:
    columns = ", ".join(f"'c{index}': 'varchar'" for index in range(width))
    return (
        f"from read_csv({file_literal(path)}, auto_detect = false, header = false, skip = {skip},"
        f" delim = {literal(separator)}, quote = '\"', escape = '\"', columns = {{{columns}}},"
        f" compression = 'none', hive_partitioning = false, max_line_size = {4 * limits.LINE_BYTES},"
        f" buffer_size = {16 * limits.LINE_BYTES})"
    )


def _last_rows(path: Path, separator: str) -> list[list[str]]:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 20_000))
        lines = file.read().decode("utf-8", "replace").splitlines()
    return [row for row in csv.reader(lines[1:], delimiter=separator) if any(map(str.strip, row))][-10:]


def _below(table: Table) -> Iterator[Row]:
    return (row for row in table.grid.rows() if row[0] > table.last_line)


def _direct_lines(table: Table, path: Path, rows: Collection[int]) -> dict[int, int]:
    with path.open("rb") as file:
        chunks = iter(partial(file.read, CHUNK), b"")
        if not any(b'"' in chunk or b"\n\n" in chunk or b"\n\r" in chunk or b"\r\r" in chunk for chunk in chunks):
            return {row: table.last_line + row + 1 for row in rows}
    scanned = enumerate(islice(_below(table), max(rows, default=0) + 1))
    return {row: line for row, (line, _) in scanned if row in rows}


def tidied(table: Table, scratch: Path) -> Body:
    """Copy the rows of data to a clean file, without totals, repeated headers and footnotes."""
    path, width = scratch_file(scratch), len(table.names)
    lines = array("q")
    body = Body(_csv_query(path, width + 1), lambda rows: {row: lines[row] for row in rows})
    notes: list[Row] = []
    # A merged label holds for each of its rows. A merged figure would be counted once for each.
    labels = [index for name, index in table.columns.items() if table.layout[name].kind not in NUMERIC]
    with path.open("w", encoding="utf-8", newline="") as text:
        # The extra last column keeps a row of one blank cell from being an empty line.
        writer = csv.writer(text, lineterminator="\r\n")
        for line, cells in _below(table):
            if not "".join(cells).strip():
                continue
            for index in labels if table.grid.merged else ():
                cells[index] = table.grid.merged.get((line, index), cells[index])
            if _is_aside(table, cells):
                body.skipped.append(line)
                continue
            notes.append((line, cells))
            if _is_note(cells) or (len(notes) > 1 and sum(bool(cell.strip()) for cell in cells) == 1):
                continue
            for number, row in notes:  # What has data below it is no footnote.
                if any(map(str.strip, row[width:])):
                    body.problems.append(Problem(table.grid.name, _too_wide(row, width), number))
                else:
                    writer.writerow([*row[:width], *[""] * (width + 1 - min(len(row), width))])
                    lines.append(number)
            notes.clear()
    body.skipped += [line for line, _ in notes]
    return body


def _too_wide(row: list[str], width: int) -> str:
    return (
        f"the row has {len(row)} cells and the header {width}; the last is {quoted(row[-1])}."
        " Put quotation marks around any value that holds the separator."
    )


def has_markers(table: Table, texts: dict[str, list[str]]) -> bool:
    """Whether any of these texts, by column, may mark a row that is not data."""
    return any(
        _is_total(text) or text.strip("\ufeff ") in ("", table.names[index].strip())
        for name, index in table.columns.items()
        if table.layout[name].filled and name not in ("sex", "age_group")
        for text in texts[name]
    )


def _is_aside(table: Table, cells: list[str]) -> bool:
    """A repeated header, a row of units, or a total of other rows that belongs to no key."""
    used = {name: cells[index].strip("\ufeff ") if index < len(cells) else "" for name, index in table.columns.items()}
    if len(used) > 1 and all(text == table.names[table.columns[name]].strip() for name, text in used.items()):
        return True
    if all(cell.startswith(("(", "[", "（")) or not cell.strip("- ") for cell in cells):
        return True
    marked = [name for name, text in used.items() if len(text) < 14 and not text.isdigit() and _is_total(text)]
    marked = [name for name in marked if table.layout[name].filled and name not in ("sex", "age_group")]
    lacks_key = any(not text and table.layout[name].filled for name, text in used.items())
    if lacks_key and cells[0] and 0 not in table.columns.values() and _is_total(cells[0]):
        return True
    return any(lacks_key or table.layout[name].kind in ("identifier", "year", "week", "day_in_week") for name in marked)


@lru_cache(maxsize=1 << 16)
def _is_total(text: str) -> bool:
    return fold(text) in TOTALS


def _is_note(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    first = tidy(filled[0]) if len(filled) <= 3 else ""
    sentence = len(filled) == 1 and len(cells[0]) > 12 and (first.count(" ") >= 2 or not first.isascii())
    return sentence or (bool(_NOTE.match(first)) and not any(cell.strip().isdigit() for cell in filled))
