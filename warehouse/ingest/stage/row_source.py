"""Gives DuckDB the rows of a large table: straight from the file, or from a filtered copy."""

import csv
from collections.abc import Collection
from functools import partial
from itertools import islice
from pathlib import Path

from warehouse.ingest import limits
from warehouse.ingest.detect.table import Table
from warehouse.ingest.read.files import CHUNK, scratch_file
from warehouse.ingest.stage import non_data_rows
from warehouse.ingest.stage.row_filter import Body, RowFilter, below, tail
from warehouse.store.sqltext import file_literal, literal

# From this size on, DuckDB reads the rows: straight from the file if it is regular, and else from a clean copy.
DIRECT_FROM = 1_000_000
_ALL_BUT_QUOTES_AND_LINE_ENDS = bytes(set(range(256)) - set(b'"\r\n'))


def is_large(table: Table) -> bool:
    path = table.grid.path
    return path is not None and (table.grid.separator is None or path.stat().st_size >= DIRECT_FROM)


def filtered_copy(table: Table, scratch: Path) -> Body:
    """Copy the rows of data to a clean file."""
    path, row_filter = scratch_file(scratch), RowFilter(table)
    with path.open("w", encoding="utf-8", newline="") as text:
        # The extra last column keeps a row of one blank cell from being an empty line.
        csv.writer(text, lineterminator="\r\n").writerows([*cells, ""] for cells in row_filter)
    row_filter.body.query = _csv_query(path, len(table.names) + 1)
    return row_filter.body


def direct(table: Table) -> Body | None:
    """The file as it is, if DuckDB will find the same cells in it as Python would."""
    path, separator = table.grid.path, table.grid.separator
    if path is None or table.where:
        return None
    if separator is None:
        return Body(lambda rows: {row: row + 1 for row in rows}, table.grid.query)
    last = csv.reader(tail(path).decode("utf-8", "replace").splitlines()[1:], delimiter=separator)
    edges = [row for line, row in table.grid.head if line > table.last_line][:1]
    edges += [row for row in last if any(map(str.strip, row))][-10:]
    classifier = non_data_rows.RowClassifier(table)
    if any(len(row) != len(table.names) or _may_be_non_data(row, classifier) for row in edges):
        return None
    if not _is_regular(path, separator):
        return None
    query = _csv_query(path, len(table.names), separator, skip=table.last_line)
    return Body(partial(_direct_lines, table, path), query)


def _may_be_non_data(cells: list[str], classifier: non_data_rows.RowClassifier) -> bool:
    return non_data_rows.is_note(cells) or non_data_rows.is_units(cells) or classifier.is_total(cells)


def _is_regular(path: Path, separator: str) -> bool:
    """One kind of line end, no control character, no cell of several lines, no space before a quotation mark."""
    line_ends = set()
    with path.open("rb") as file:
        while chunk := file.read(CHUNK) + file.readline(limits.LINE_BYTES):
            if b"\0" in chunk or b"\x1a" in chunk:
                return False
            if b'"' in chunk:
                if chunk.startswith(b' "') or (b' "' in chunk and _space_opens_a_cell(chunk, separator)):
                    return False
                if b'"' in chunk.translate(None, _ALL_BUT_QUOTES_AND_LINE_ENDS).replace(b'""', b""):
                    return False
            if b"\r" in chunk and not chunk.count(b"\r") == chunk.count(b"\r\n") == chunk.count(b"\n"):
                return False
            line_ends |= {b"\r" in chunk} if b"\n" in chunk else set()
    return len(line_ends) < 2


def _space_opens_a_cell(chunk: bytes, separator: str) -> bool:
    return any(before.encode() + b' "' in chunk for before in (separator, "\n", " "))


def _csv_query(path: Path, width: int, separator: str = ",", skip: int = 0) -> str:
    columns = ", ".join(f"'c{index}': 'varchar'" for index in range(width))
    return (
        f"from read_csv({file_literal(path)}, auto_detect = false, header = false, skip = {skip},"
        f" delim = {literal(separator)}, quote = '\"', escape = '\"', columns = {{{columns}}},"
        f" compression = 'none', hive_partitioning = false, max_line_size = {4 * limits.LINE_BYTES},"
        f" buffer_size = {16 * limits.LINE_BYTES})"
    )


def _direct_lines(table: Table, path: Path, rows: Collection[int]) -> dict[int, int]:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(CHUNK) + file.readline(limits.LINE_BYTES), b"")
        if not any(b"\n\n" in chunk or b"\n\r" in chunk or chunk[:1] in b"\r\n" for chunk in chunks):
            return {row: table.last_line + row + 1 for row in rows}
    scanned = enumerate(islice(below(table), max(rows, default=0) + 1))
    return {row: line for row, (line, _) in scanned if row in rows}
