"""Splits a grid into blocks: runs of rows under one header, with the labels from the lines above them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from warehouse.ingest.detect.recipes.patterns import JOINT, Pattern, any_fits, plain
from warehouse.ingest.detect.recipes.recipe import Recipe
from warehouse.ingest.detect.recipes.recognise import Header, header_of, is_header, texts_of
from warehouse.ingest.problems import quoted, refusal
from warehouse.ingest.read.grids import Grid, Row

# A line of context has at most this many cells. A lone cell is a note if it is longer than a label would be.
_CONTEXT_CELLS, _LABEL_LENGTH = 4, 12


@dataclass
class Block:
    header: Header
    line: int
    context: dict[str, str]
    rows: list[Row] = field(default_factory=list)


def captured(patterns: Sequence[Pattern], texts: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each label that a pattern finds in the first of the texts that fits it."""
    for pattern in patterns:
        yield from next((found for text in texts if (found := pattern.match(text)) is not None), {}).items()


class Blocks:
    def __init__(self, recipe: Recipe, grid: Grid, context: dict[str, str]) -> None:
        self.recipe, self.grid, self.context = recipe, grid, context
        self.lines = recipe.context.get("lines", ())
        self.notes: list[Row] = []

    def __iter__(self) -> Iterator[Block]:
        rows = [row for row in self.grid.rows() if "".join(row[1]).strip()]
        ends, size = self._header_ends(rows), self.recipe.header_rows
        above = rows[: ends[0] - size]
        for line, cells in above:
            if cells[0].strip() and sum(map(str.isdigit, cells)) > _CONTEXT_CELLS:
                raise refusal(
                    self.grid.name, "this row has figures but no header above it. Export the file again.", line
                )
        for end, stop in zip(ends, [*(end - size for end in ends[1:]), len(rows)], strict=True):
            self._read_context(above, titled=True)
            block = Block(header_of(rows[end - size : end]), rows[end - 1][0], self.context)
            above = []
            for row in rows[end:stop]:
                if self._is_non_data(row[1]):
                    above.append(row)
                    continue
                if above:
                    self._keep_notes(above)
                    if self._read_context(above, titled=False):
                        yield block
                        block = Block(block.header, block.line, self.context)
                    above = []
                block.rows.append(row)
            yield block
        self._keep_notes(above)

    def _header_ends(self, rows: list[Row]) -> list[int]:
        """A later header shares a cell with the first, which spares most rows the full test."""
        size = self.recipe.header_rows
        ends: list[int] = []
        marks: set[str] = set()
        for end in range(size, len(rows) + 1):
            cells = rows[end - 1][1]
            if (not ends or not marks.isdisjoint(cells)) and is_header(self.recipe, header_of(rows[end - size : end])):
                ends.append(end)
                marks.update(filter(None, cells))
        return ends

    def _is_non_data(self, cells: list[str]) -> bool:
        filled = len(cells) - cells.count("")
        if filled > _CONTEXT_CELLS:
            return False
        texts = texts_of(cells)
        return len(texts) == 1 or any(any_fits(self.lines, text) for text in texts)

    def _keep_notes(self, rows: list[Row]) -> None:
        for line, cells in rows:
            text = texts_of(cells)[0]
            if len(text) > _LABEL_LENGTH and not any_fits(self.lines, text):
                self.notes.append((line, [text]))

    def _read_context(self, rows: list[Row], *, titled: bool) -> bool:
        """Whether the rows say anything. What they say holds until other rows say otherwise."""
        said: dict[str, str] = {}
        for line, cells in rows:
            texts = texts_of(cells)
            is_title = titled and line == rows[-1][0] and JOINT not in texts[0]
            titles = self.recipe.context.get("title", ()) if is_title else ()
            title = next((pattern for pattern in titles if pattern.fits(texts[0])), None)
            for label, value in captured([*self.lines, *filter(None, [title])], texts[::-1]):
                if plain(said.setdefault(label, value)) != plain(value):
                    raise refusal(
                        self.grid.name,
                        f"the {label} is {quoted(value)} here, and {quoted(said[label])} above. A table must be of one"
                        f" {label}: export each by itself.",
                        line,
                    )
        self.context = self.context | said
        return bool(said)
