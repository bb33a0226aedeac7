"""Filters the rows below a header: yields the data rows, and skips or refuses the others."""

import re
from array import array
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from warehouse.dimensions.text import tidy
from warehouse.ingest.detect import titles
from warehouse.ingest.detect.table import Table
from warehouse.ingest.problems import Problem, quoted
from warehouse.ingest.read.grids import Row
from warehouse.ingest.stage import non_data_rows
from warehouse.ingest.values.parsers import NUMERIC
from warehouse.messages import some

_OTHER_COLUMNS = (
    "a second table starts here, with other columns than the header in line {line}."
    " Put each table in a file or sheet of its own."
)


@dataclass
class Body:
    """`lines` gives the lines of rows, counted from 0. For DuckDB, `query` gives the text columns c0, c1, ..."""

    lines: Callable[[Collection[int]], dict[int, int]]
    query: str = ""
    skipped: list[int] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class RowFilter:
    """Gives the rows of data, each as wide as the header. What became of the others is then in `body`."""

    def __init__(self, table: Table) -> None:
        self.table, self.width = table, len(table.names)
        self._lines = lines = array("q")
        self.body = Body(lambda rows: {row: lines[row] for row in rows})
        self._short: list[int] = []
        # The first column of figures, with its sum and its rows: over the whole table, and since the last total.
        figures = [index for name, index in table.columns.items() if table.layout[name].kind in NUMERIC]
        self._figure = table.columns.get(table.layout.measure or "", next(iter([*table.wide_columns, *figures]), None))
        self._sums, self._counts = [0.0, 0.0], [0, 0]

    def __iter__(self) -> Iterator[list[str]]:
        for line, cells in below(self.table) if self.table.is_reshaped else self._data():
            self._lines.append(line)
            yield cells

    def _refuse(self, line: int, message: str, index: int | None = None) -> None:
        column = None if index is None else self.table.names[index].strip()
        self.body.problems.append(Problem(self.table.grid.name, message, line, column))

    def _data(self) -> Iterator[Row]:
        table, classifier = self.table, non_data_rows.RowClassifier(self.table)
        # A merged label holds for each of its rows. A merged figure would be counted once for each.
        labels = [index for name, index in table.columns.items() if table.layout[name].kind not in NUMERIC]
        # Where the rows have each column, below a header that has them in another order than the first.
        order: list[int] | None = None
        # Rows that are data only if data follows them, each with the number of cells that it came with.
        undecided: list[tuple[int, list[str], int]] = []
        for line, written in below(table):
            if not "".join(written).strip():
                continue
            cells = written + [""] * (self.width - len(written))
            for index in labels if table.grid.merged else ():
                cells[index] = table.grid.merged.get((line, index), cells[index])
            is_plain = order is None and classifier.is_plain(cells)
            if not is_plain and classifier.is_header(cells):
                yield from self._end_table(undecided, classifier, before_header=True)
                order = classifier.order(cells)
                if order is None:
                    self._refuse(line, _OTHER_COLUMNS.format(line=table.line))
                    return
                order = None if order == sorted(order) else order
                self._skip(line)
                continue
            if order:
                cells[: self.width] = [cells[index] for index in order]
            if any(tidy(cells[index]).casefold() not in kept for index, kept in table.where.items()):
                continue
            if not is_plain and self._is_non_data(line, cells, classifier):
                continue
            if is_plain or not self._may_end_table(cells, classifier):
                yield from self._release(undecided)
                yield from self._checked(line, cells, len(written))
            else:
                undecided.append((line, cells, len(written)))
        yield from self._end_table(undecided, classifier, before_header=False)
        self._report_short_rows()
        if table.where and not self._lines:
            self._refuse(table.line, "no row has the values that --where asks for. Check their spelling.")

    def _skip(self, line: int) -> None:
        """Skip a header or total. The next subtotal counts from there."""
        self.body.skipped.append(line)
        self._sums[1] = self._counts[1] = 0

    def _is_non_data(self, line: int, cells: list[str], classifier: non_data_rows.RowClassifier) -> bool:
        name = None
        if non_data_rows.is_units(cells):
            self.body.skipped.append(line)
            for problem in titles.of_units(self.table, cells):
                self._refuse(line, problem)
            return True
        if classifier.is_total(cells) or ((name := classifier.possible_total(cells)) and self._adds_up(cells, least=1)):
            self._skip(line)
            return True
        if name and not non_data_rows.is_note(cells):
            text = tidy(cells[self.table.columns[name]])
            self._refuse(
                line,
                f"{quoted(text)} may be a total, but it is not the sum of the rows above. If it is a total, remove the"
                f' row. If it is a record, add --map "{name}:{text}={text}".',
                self.table.columns[name],
            )
            return True
        return False

    def _adds_up(self, cells: list[str], least: int) -> bool:
        figure = None if self._figure is None else _figure(cells[self._figure])
        return figure is not None and any(
            rows >= least and abs(total - figure) < 1e-6 for total, rows in zip(self._sums, self._counts, strict=True)
        )

    def _may_end_table(self, cells: list[str], classifier: non_data_rows.RowClassifier) -> bool:
        """A note, a title, or a total without a label."""
        is_alone = self.width > 1 and sum(bool(cell.strip()) for cell in cells) == 1
        return is_alone or non_data_rows.is_note(cells) or self._is_bare_total(cells, classifier)

    def _is_bare_total(self, cells: list[str], classifier: non_data_rows.RowClassifier) -> bool:
        dimensions = [index for name, index in self.table.columns.items() if name in ("sex", "age_group")]
        is_subgroup = any(cells[index].strip() and not non_data_rows.is_summary(cells[index]) for index in dimensions)
        unnamed = any(
            not cells[at].strip() for name, at in classifier.keys.items() if name == "region" or name in classifier.own
        )
        return unnamed and not is_subgroup and self._adds_up(cells, least=2)

    def _end_table(
        self,
        undecided: list[tuple[int, list[str], int]],
        classifier: non_data_rows.RowClassifier,
        *,
        before_header: bool,
    ) -> Iterator[Row]:
        """Skip the notes and totals below the last row of data."""
        after_note = False
        for line, cells, length in undecided:
            text = tidy(" ".join(cells))
            if self._is_bare_total(cells, classifier):
                self.body.skipped.append(line)
            elif before_header and not non_data_rows.is_note(cells) and not classifier.lacks_key(cells):
                self._refuse(line, "this may be a record, or the next table's title. If it is a title, remove it.")
            elif non_data_rows.is_note(cells) or (_figure(text) is None and (after_note or before_header)):
                after_note = True
                self.body.skipped.append(line)
                if before_header and (problem := titles.of_later_table(self.table, text)):
                    self._refuse(line, problem)
                elif warning := titles.of_footnote(self.table, text):
                    self.body.warnings.append(f"line {line} {warning}")
            else:
                yield from self._checked(line, cells, length)
        undecided.clear()

    def _release(self, undecided: list[tuple[int, list[str], int]]) -> Iterator[Row]:
        for row in undecided:
            yield from self._checked(*row)
        undecided.clear()

    def _checked(self, line: int, cells: list[str], length: int) -> Iterator[Row]:
        """The row, unless its cells may not be under their own headings."""
        table = self.table
        if any(map(str.strip, cells[self.width :])):
            self._refuse(
                line,
                f"the row has {len(cells)} cells and the header {self.width}; the last is {quoted(cells[-1])}."
                " Put quotation marks around any value that holds the separator.",
            )
            return
        if length < self.width and length <= max(table.used):
            if min(table.wide_columns, default=length) < length <= max(table.wide_columns, default=0):
                self._refuse(
                    line,
                    f"the row has {length} cells and the header {self.width}, so it is not clear which of its figures"
                    " is left out. Give it a cell, blank or not, for each column.",
                )
                return
            self._short.append(line)
        if table.grid.separator and "\n" in "".join(cells).replace("\r", "\n"):
            self._look_for_swallowed_rows(line, cells, table.grid.separator)
        figure = 0.0 if self._figure is None else _figure(cells[self._figure]) or 0.0
        for place in (0, 1):
            self._sums[place] += figure
            self._counts[place] += 1
        yield line, cells[: self.width]

    def _look_for_swallowed_rows(self, line: int, cells: list[str], separator: str) -> None:
        """Two stray quotation marks make one cell of all that lies between them."""
        own = {cells[index] for index in self.table.columns.values() if len(cells[index]) > 2}
        for index, cell in enumerate(cells[: self.width]):
            fragments = re.split(rf"[\r\n{re.escape(separator)}]", cell)
            if re.search("[\r\n]", cell) and cell.count(separator) >= max(self.width - 1, 2):
                advice = 'Look for a quotation mark (") that does not belong there.'
                if own.intersection(fragments):
                    self._refuse(line, f"the cell runs over several lines, and has swallowed a row. {advice}", index)
                else:
                    self.body.warnings.append(f"line {line} has a cell of several lines that may hold a row. {advice}")

    def _report_short_rows(self) -> None:
        if not self._short:
            return
        if self._short == [self._lines[-1]] and not _ends_its_last_line(self.table):
            self._refuse(
                self._short[0],
                "the file ends in the middle of this row, so it may have been cut short. Copy it again. If it is"
                " whole, give the row a cell, blank or not, for each column.",
            )
        else:
            self.body.warnings.append(
                f"fewer cells than the header has in line {some(self._short)}. The last columns were taken as blank."
            )


def _figure(text: str) -> float | None:
    try:
        return float(text.replace(",", ""))
    except ValueError:
        return None


def below(table: Table) -> Iterator[Row]:
    return (row for row in table.grid.rows() if row[0] > table.last_line)


def tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 20_000))
        return file.read()


def _ends_its_last_line(table: Table) -> bool:
    return table.grid.path is None or tail(table.grid.path).rstrip(b"\x1a").endswith((b"\n", b"\r"))
