"""From a file to grids of text cells: one for a CSV or Parquet file, one for each sheet of a workbook."""

import csv
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import duckdb

from warehouse.ingest import limits
from warehouse.ingest.encoding import as_utf8
from warehouse.ingest.files import Content, start
from warehouse.ingest.options import Options
from warehouse.ingest.problems import quoted, refusal
from warehouse.messages import log
from warehouse.store.sqltext import file_literal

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
    # For a table that was reshaped, the original column of each row.
    origins: list[str] = field(default_factory=list)
    # By line and column, the text of the cell above that a cell is merged with.
    merged: dict[tuple[int, int], str] = field(default_factory=dict)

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

        def lines() -> Iterator[str]:
            nonlocal ended
            while line := text.readline(limits.LINE_BYTES):
                if len(line) == limits.LINE_BYTES:
                    raise csv.Error
                yield line.replace("\0", "").replace("\x1a", "")
            ended = True

        reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
        try:
            for cells in reader:
                if ended:
                    raise refusal(name, 'a quotation mark (") opens a cell here and is never closed. Remove it.', line)
                if cells:
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise refusal(
                name,
                f"a cell is longer than {limits.CELL_CHARACTERS:,} characters, or the line than 1 MB."
                ' Look for a quotation mark (") that is never closed.',
                line,
            ) from None


def parquet_source(path: Path) -> str:
    return f"read_parquet({file_literal(path)}, hive_partitioning = false)"


def _parquet(content: Content) -> Grid:
    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as reader:
            size = reader.execute(
                f"select sum(total_uncompressed_size) from parquet_metadata({file_literal(content.path)})"
            ).fetchall()[0][0]
            names = [row[0] for row in reader.execute(f"describe from {parquet_source(content.path)}").fetchall()]
    except duckdb.Error as error:
        raise refusal(content.name, f"it cannot be read as Parquet. Export it again. {error}") from None
    if (size or 0) > limits.UNPACKED_BYTES:
        raise refusal(
            content.name, f"it unpacks to more than {limits.UNPACKED_BYTES // limits.MEGABYTE:,} MB. Split it."
        )
    return Grid(content.name, "Parquet", lambda: iter([(0, names)]), content.path)


def _sheets(content: Content, only: str | None) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        _check_workbook_size(content)
        with content.path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            if only is not None and only not in book.sheet_names:
                raise refusal(content.name, f"it has no sheet {quoted(only)}, only {', '.join(book.sheet_names)}.")
            for sheet in book.sheets_metadata:
                if sheet.typ != SheetTypeEnum.WorkSheet or only not in (None, sheet.name):
                    continue
                if sheet.visible != SheetVisibleEnum.Visible and only is None:
                    log.warning(f"{content.name}: passed over the hidden sheet {quoted(sheet.name)}; --sheet reads it.")
                    continue
                content_of_sheet = book.get_sheet_by_name(sheet.name)
                cells = content_of_sheet.to_python(skip_empty_area=False)
                merged = {
                    (row + 1, left): _cell_text(cells[top][left])
                    for (top, left), (bottom, _) in content_of_sheet.merged_cell_ranges or ()
                    for row in range(top + 1, min(bottom + 1, len(cells)))
                    if left < len(cells[top])
                }
                name = content.name if len(book.sheet_names) == 1 else f"{content.name}, sheet {quoted(sheet.name)}"
                grids.append(Grid(name, "workbook", partial(_sheet_rows, cells), merged=merged))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise refusal(
            content.name,
            f"it cannot be read as a workbook ({error}). Save it again as xlsx or CSV, without a password.",
        ) from None
    return grids


def _check_workbook_size(content: Content) -> None:
    size = content.path.stat().st_size
    if zipfile.is_zipfile(content.path) and start(content.path).startswith(b"PK"):
        with zipfile.ZipFile(content.path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            for member in (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")):
                with archive.open(member) as sheet:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
                width = sum((letter - 64) * 26**place for place, letter in enumerate(corner[1][::-1])) if corner else 0
                if corner and width * int(corner[2]) > limits.SHEET_CELLS:
                    raise refusal(
                        content.name,
                        f"a sheet reaches to cell {(corner[1] + corner[2]).decode()}, and the limit is"
                        f" {limits.SHEET_CELLS:,} cells. Delete the unused rows and columns, or save it as CSV.",
                    )
    if size > limits.WORKBOOK_BYTES:
        limit = limits.WORKBOOK_BYTES // limits.MEGABYTE
        raise refusal(
            content.name, f"the workbook unpacks to more than {limit} MB, which is the limit. Save it as CSV."
        )


def _sheet_rows(cells: Sequence[Sequence[object]]) -> Iterator[Row]:
    return ((line, [_cell_text(cell) for cell in row]) for line, row in enumerate(cells, 1))


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        # A fourth decimal keeps 1.234 from looking like a number with a thousands point.
        return (
            str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else re.sub(r"(\.\d{3})$", r"\g<1>0", repr(cell))
        )
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    return cell.isoformat() if isinstance(cell, date) else str(cell)
