"""Matches text against a recipe's patterns, in which `*` is a wildcard and `{name}` a named one."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

from warehouse.dimensions.text import tidy

# Between the cells of a line, the rows of a header, and the columns that give one label.
JOINT = " / "
# Together these bound the time of a match.
GAPS, LONGEST_TEXT = 4, 200
# A gap is a wildcard.
_GAP = re.compile(r"(\*|\{\w+\})")
_SHAPES = {"year": r"\D{0,2}?(?:\d{1,4}|元)", "week": r"\d[\dw-]*", "issued": r"\d[\d/.年月日-]{5,}"}


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """The form in which texts are compared: width, case, and an underscore for a space do not matter."""
    return tidy(text).casefold().replace("_", " ")


def roughly(text: str) -> str:
    """A quick form of a long text, in which to look for a pattern's `clue`."""
    return unicodedata.normalize("NFKC", text).casefold()


def fill(template: str, found: dict[str, str]) -> str:
    return _GAP.sub(lambda gap: found.get(gap[0][1:-1], gap[0]), template)


def names_in(text: str) -> list[str]:
    return [gap[1:-1] for gap in _GAP.findall(text) if gap != "*"]


@dataclass(frozen=True)
class Pattern:
    text: str

    @cached_property
    def gaps(self) -> int:
        return len(_GAP.findall(self.text))

    @cached_property
    def clue(self) -> str:
        """The longest word that every match holds."""
        return max(re.findall(r"[^\W_]+", roughly(_GAP.sub(" ", self.text))), key=len, default="")

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        def expression(part: str) -> str:
            if not _GAP.fullmatch(part):
                return "[ _]".join(map(re.escape, re.split("[ _]", part)))
            return ".*?" if part == "*" else f"(?P<{part[1:-1]}>{_SHAPES.get(part[1:-1], '.+?')})"

        return re.compile("".join(map(expression, _GAP.split(tidy(self.text)))), re.IGNORECASE)

    def match(self, text: str) -> dict[str, str] | None:
        """What the named gaps hold, if the whole text fits."""
        if not self.gaps:
            return {} if plain(text) == plain(self.text) else None
        found = self._expression.fullmatch(_tidied(text))
        return {name: value.strip() for name, value in found.groupdict().items()} if found else None

    def fits(self, text: str) -> bool:
        return self.match(text) is not None


@lru_cache(maxsize=1 << 14)
def _tidied(text: str) -> str:
    return tidy(text)[:LONGEST_TEXT]


def any_fits(patterns: tuple[Pattern, ...], text: str) -> bool:
    return any(pattern.fits(text) for pattern in patterns)
