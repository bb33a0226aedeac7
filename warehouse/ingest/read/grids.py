"""Reads a file as grids of text cells: one for a CSV or Parquet file, and one for each sheet of a workbook."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path

import duckdb

from warehouse.ingest import limits
from warehouse.ingest.options import Options
from warehouse.ingest.problems import quoted, refusal
from warehouse.ingest.read import workbooks
from warehouse.ingest.read.encoding import as_utf8
from warehouse.ingest.read.files import Content, start
from warehouse.store.database import configured
from warehouse.store.database_file import SETTINGS
from warehouse.store.sqltext import file_literal, identifier

Row = tuple[int, list[str]]
SEPARATORS = {",": "commas", "\t": "tabs", ";": "semicolons"}


@dataclass
class Grid:
    """`rows` gives each row that is not an empty line, with the line on which it starts."""

    name: str
    form: str
    rows: Callable[[], Iterator[Row]]
    # A file that DuckDB can read itself: UTF-8 text with this separator or, without one, Parquet.
    path: Path | None = None
    separator: str | None = None
    # For Parquet, the query for its cells as the text columns c0, c1, ...
    query: str = ""
    # For a table that was reshaped, the original column of each row, or of each of our columns in it.
    origins: Sequence[str | Mapping[str, str]] = field(default_factory=list)
    # By line and column, the text of the cell above that a cell is merged with.
    merged: dict[tuple[int, int], str] = field(default_factory=dict)
    # The lines that a workbook hides, and whether it counts its days from 1904.
    hidden: Collection[int] = ()
    from_1904: bool = False

    @cached_property
    def head(self) -> list[Row]:
        return list(islice((row for row in self.rows() if any(cell.strip() for cell in row[1])), limits.HEADER_ROWS))


def read(content: Content, options: Options, scratch: Path) -> list[Grid]:
    magic = start(content.path)
    if not magic:
        raise refusal(content.name, "the file is empty. Export or copy it again.")
    if magic.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(content, options.sheet)
    if magic.startswith(b"\x1f\x8b"):
        raise refusal(content.name, "this is an archive inside an archive. Unpack the outer one first.")
    if options.sheet:
        raise refusal(content.name, "--sheet is for workbooks, and this file is none.")
    if magic.startswith(b"PAR1"):
        return [_parquet(content)]
    path, encoding = as_utf8(content, options.encoding, scratch)
    separator = _separator(path)
    form = f"{encoding} text with {SEPARATORS.get(separator, quoted(separator))}"
    return [Grid(content.name, form, partial(_text_rows, content.name, path, separator), path, separator)]


def _separator(path: Path) -> str:
    """The one that splits the most lines into equally many cells; titles and decimal commas split only some."""
    lines = start(path, 1 << 16).decode("utf-8-sig", "replace").splitlines()[: limits.HEADER_ROWS]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        return declared[1]

    def agreement(separator: str) -> tuple[bool, int, int]:
        widths = [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1]
        ranks = ((widths.count(width) > 1, widths.count(width) * (width - 1), width) for width in widths)
        return max(ranks, default=(False, 0, 0))

    return max(SEPARATORS, key=agreement)


def _text_rows(name: str, path: Path, separator: str) -> Iterator[Row]:
    with path.open(encoding="utf-8-sig", newline="") as text:
        ended = False
        written: list[str] = []

        def lines() -> Iterator[str]:
            nonlocal ended
            while line := text.readline(limits.LINE_BYTES):
                if len(line) == limits.LINE_BYTES:
                    raise csv.Error
                written.append(line.replace("\0", "").replace("\x1a", ""))
                yield written[-1]
            ended = True

        reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                if (ended or len(written) > 1) and (rows := _with_ditto_marks(written, separator)):
                    yield from enumerate(rows, line)
                elif ended:
                    raise refusal(name, 'a quotation mark (") opens a cell here and is never closed. Remove it.', line)
                elif cells:
                    yield line, cells
                line = reader.line_num + 1
                written.clear()
        except csv.Error:
            raise refusal(
                name,
                f"a cell is longer than {limits.CELL_CHARACTERS:,} characters, or the line than 1 MB."
                ' Look for a quotation mark (") that is never closed.',
                line,
            ) from None


def _with_ditto_marks(lines: list[str], separator: str) -> list[list[str]] | None:
    """The rows that a quotation mark alone in its cell would join, if each line is a whole row without it."""
    rows = [line.rstrip("\r\n").split(separator) for line in lines]
    quoting = {cell.strip() for row in rows for cell in row if '"' in cell}
    return rows if quoting == {'"'} and len({len(row) for row in rows}) == 1 and len(rows[0]) > 2 else None


def _parquet(content: Content) -> Grid:
    """Its header is line 0."""
    source = f"read_parquet({file_literal(content.path)}, hive_partitioning = false)"
    with _parquet_reader(content.name) as reader:
        size = reader.execute(
            f"select sum(total_uncompressed_size) from parquet_metadata({file_literal(content.path)})"
        ).fetchall()[0][0]
        types = {name: kind for name, kind, *_ in reader.execute(f"describe from {source}").fetchall()}
    if (size or 0) > limits.UNPACKED_BYTES:
        raise refusal(
            content.name, f"it unpacks to more than {limits.UNPACKED_BYTES // limits.MEGABYTE:,} MB. Split it."
        )
    columns = ", ".join(f"nullif({_as_text(*column)}, '') as c{index}" for index, column in enumerate(types.items()))
    query = f"select {columns} from {source}"

    def rows() -> Iterator[Row]:
        yield 0, list(types)
        with _parquet_reader(content.name) as reader:
            result = reader.execute(query)
            for line, row in enumerate(chain.from_iterable(iter(partial(result.fetchmany, 2048), [])), 1):
                yield line, [cell or "" for cell in row]

    return Grid(content.name, "Parquet", rows, content.path, query=query)


@contextmanager
def _parquet_reader(name: str) -> Iterator[duckdb.DuckDBPyConnection]:
    try:
        with duckdb.connect(config=dict(SETTINGS)) as reader:
            yield configured(reader)
    except duckdb.Error as error:
        raise refusal(name, f"it cannot be read as Parquet. Export it again. {error}") from None


def _as_text(name: str, kind: str) -> str:
    text = f"{identifier(name)}::varchar"
    if kind.startswith(("DOUBLE", "FLOAT", "DECIMAL")):  # Spelled as a workbook's numbers are.
        return rf"regexp_replace(regexp_replace({text}, '\.0+$', ''), '(\.\d\d\d)$', '\10')"
    if kind == "TIMESTAMP WITH TIME ZONE":  # Otherwise the day would depend on this machine's zone.
        return f"timezone('UTC', {identifier(name)})::varchar || ' UTC'"
    return text


def _sheets(content: Content, only: str | None) -> list[Grid]:
    sheets, in_all = workbooks.read(content, only)
    return [
        Grid(
            content.name if in_all == 1 else f"{content.name}, sheet {quoted(sheet.name)}",
            "workbook",
            sheet.rows,
            merged=sheet.merged,
            hidden=sheet.hidden,
            from_1904=sheet.from_1904,
        )
        for sheet in sheets
    ]
