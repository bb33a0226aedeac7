"""Gathers the figures that have the same labels into one row of the layout."""

from dataclasses import dataclass, field

from warehouse.ingest.problems import quoted, refusal
from warehouse.ingest.values.numbers import Numbers

# What a mark for a missing figure becomes. An empty cell stays empty.
MISSING = "NA"
BLANK = ("", MISSING)
# It says what its row's rate means, and does not tell rows apart.
RATE_UNIT = "rate_unit"


@dataclass
class Slot:
    """How to make a row from a line: the labels that differ from the line's, and where its figures are."""

    labels: list[tuple[int, str]]
    add: bool
    fallback: bool
    # From a place in the row to a column of the file.
    figures: dict[int, int] = field(default_factory=dict)
    # From our column to theirs.
    origins: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class Gathered:
    line: int
    cells: list[str]
    origins: dict[str, str]
    fallback: bool


class Rows:
    """`names` are the labels, and from `key_length` on the figures, and perhaps the rate's unit before them."""

    def __init__(self, source: str, names: list[str], key_length: int, decimal: str | None) -> None:
        self.source, self.names, self.key_length, self.decimal = source, names, key_length, decimal
        self.first_figure = key_length + (RATE_UNIT in names)
        self.rows: list[Gathered] = []
        self.gathers = True
        self._by_key: dict[tuple[str, ...], Gathered] = {}

    def add_line(self, line: int, labels: list[str], cells: list[str], slots: list[Slot], *, empties: bool) -> None:
        """With `empties`, a row is made even if its figures are all empty."""
        length, by_key, rows, gathers = self.key_length, self._by_key, self.rows, self.gathers
        for slot in slots:
            row, is_wanted = labels.copy(), empties
            for place, index in slot.figures.items():
                if text := cells[index]:
                    row[place], is_wanted = text, True
            if not is_wanted:
                continue
            for place, text in slot.labels:
                row[place] = text
            new = Gathered(line, row, slot.origins, slot.fallback)
            earlier = by_key.setdefault(tuple(row[:length]), new) if gathers else new
            if earlier is new or not self._joined(earlier, new, slot):
                rows.append(new)

    def _joined(self, earlier: Gathered, new: Gathered, slot: Slot) -> bool:
        """A figure that is given twice stays a row of its own, and is refused as a duplicate."""
        both = [place for place in slot.figures if earlier.cells[place] not in BLANK and new.cells[place] not in BLANK]
        if both and not slot.add and not slot.fallback:
            return False
        for place in slot.figures:
            name, old, text = self.names[place], earlier.cells[place], new.cells[place]
            if slot.add and old and text:
                total = MISSING if MISSING in (old, text) else self._count(earlier, place) + self._count(new, place)
                earlier.cells[place] = str(total)
            elif old in BLANK and text:
                earlier.cells[place], earlier.origins = text, earlier.origins | {name: new.origins[name]}
                if name == "rate" and RATE_UNIT in self.names:
                    earlier.cells[self.key_length] = new.cells[self.key_length]
                if text != MISSING and not text.replace(".", "", 1).isdigit():
                    earlier.line = new.line  # If a cell of the row is refused, it will be this one.
        earlier.fallback &= new.fallback
        return True

    def _count(self, row: Gathered, place: int) -> int:
        name, text = self.names[place], row.cells[place]
        try:
            return Numbers(name, self.decimal).count(text)
        except ValueError as error:
            raise refusal(self.source, f"{quoted(text)} {error}", row.line, row.origins.get(name)) from None
