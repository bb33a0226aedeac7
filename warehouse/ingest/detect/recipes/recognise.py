"""Tests whether a grid is of the kind that a recipe describes."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from warehouse.ingest.detect.recipes.patterns import JOINT, Pattern, any_fits, roughly
from warehouse.ingest.detect.recipes.recipe import Recipe
from warehouse.ingest.problems import InputError, quoted, refusal
from warehouse.ingest.read.grids import Grid, Row
from warehouse.messages import some

Header = tuple[str, ...]


def header_of(rows: Sequence[Row]) -> Header:
    """The names in a header of one row or several, where a cell above spans the blank ones to its right."""
    *uppers, names = ([cell.strip("\ufeff \t") for cell in cells] for _, cells in rows)
    for upper in reversed(uppers):
        names += [""] * (len(upper) - len(names))
        spanning = ""
        for index, name in enumerate(names):
            own = upper[index] if index < len(upper) else ""
            spanning = own or spanning
            names[index] = f"{spanning}{JOINT}{name}" if spanning and name else own or name
    return tuple(names)


def _absent(recipe: Recipe, header: Header) -> list[Pattern]:
    return [pattern for pattern in recipe.match["columns"] if not any(map(pattern.fits, header))]


@lru_cache(maxsize=256)
def is_header(recipe: Recipe, header: Header) -> bool:
    unwanted = recipe.match.get("without", ())
    return not _absent(recipe, header) and not any(any_fits(unwanted, name) for name in header)


def texts_of(cells: Sequence[str]) -> list[str]:
    """What a pattern is tried on: the whole line, and each of its cells."""
    filled = [cell for cell in cells if cell.strip()]
    return [JOINT.join(filled), *filled] if len(filled) > 1 else filled


class Head:
    """The first rows of a grid, to try recipes on."""

    def __init__(self, grid: Grid, file_name: str) -> None:
        self.grid, self.file_name = grid, file_name

    @cached_property
    def _text(self) -> str:
        return roughly("\x1e".join([",".join(cells) for _, cells in self.grid.head]))

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\x1e")

    def _headers(self, recipe: Recipe) -> Iterator[Header]:
        rows = recipe.header_rows
        for end in range(rows, len(self.grid.head) + 1):
            text = "".join(self._lines[end - rows : end])
            if all(pattern.clue in text for pattern in recipe.match["columns"]):
                yield header_of(self.grid.head[end - rows : end])

    def _line_with(self, pattern: Pattern) -> int | None:
        for (line, cells), text in zip(self.grid.head, self._lines, strict=False):
            if pattern.clue in text and any(map(pattern.fits, texts_of(cells))):
                return line
        return None

    def _has_cell(self, pattern: Pattern) -> bool:
        rows = zip(self.grid.head, self._lines, strict=False)
        return any(pattern.clue in text and any(map(pattern.fits, cells)) for (_, cells), text in rows)

    def fits(self, recipe: Recipe) -> bool:
        """Its file name is left to the caller."""
        columns, texts = recipe.match["columns"], recipe.match.get("text", ())
        return (
            all(pattern.clue in self._text for pattern in (*columns, *texts))
            and (not columns or any(is_header(recipe, header) for header in self._headers(recipe)))
            and all(self._line_with(pattern) is not None for pattern in texts)
            and not any(self._has_cell(pattern) for pattern in recipe.match.get("without", ()))
        )

    def which(self, recipes: Sequence[Recipe]) -> Recipe | None:
        found = [each for each in recipes if is_for(each, self.file_name) and self.fits(each)]
        if len(found) > 1:
            raise refusal(
                self.grid.name,
                f"it fits the recipes {' and '.join(each.name for each in found)}. Tell them apart under [match], or"
                " name one with --recipe.",
            )
        return found[0] if found else None

    def check(self, recipe: Recipe) -> None:
        for pattern, reason in recipe.refuse.items():
            if pattern.fits(self.file_name):
                raise refusal(self.grid.name, reason)
            if pattern.clue in self._text and (line := self._line_with(pattern)) is not None:
                raise refusal(self.grid.name, reason, line)

    def misfit(self, recipe: Recipe) -> InputError:
        """Why a recipe that the user named does not fit."""
        rows, head = recipe.header_rows, self.grid.head
        absent, line = min(
            (
                (_absent(recipe, header_of(head[max(end - rows, 0) : end])), head[end - 1][0])
                for end in range(1, len(head) + 1)
            ),
            key=lambda found: len(found[0]),
        )
        names = some([quoted(pattern.text) for pattern in absent])
        reason = f"the header lacks {names}" if absent else "it does not have what [match] asks for"
        return refusal(
            self.grid.name, f"it does not fit the recipe {recipe.name}: {reason}. Correct one or the other.", line
        )


def is_for(recipe: Recipe, file_name: str) -> bool:
    return "file" not in recipe.match or any_fits(recipe.match["file"], file_name)
