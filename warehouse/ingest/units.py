"""Whether populations are in persons or in thousands, wherever a table says so."""

import re
from collections.abc import Iterable

from warehouse.dimensions.text import tidy

_PERSONS = "( ?(of )?(persons|people|inhabitants))?"
_SPELLINGS = {
    1: "人|persons|people",
    1_000: rf"千人|1,?000 ?人|thousands?{_PERSONS}|(x ?1,?|['’]|1,?(?=000(s| [pi])))?000s?{_PERSONS}",
    10_000: "万人|10,?000 (persons|people)",
    1_000_000: f"百万人|millions?{_PERSONS}",
}
# Only a statement of the unit counts: 10万人当たり and "rounded to thousands" are none.
_STATEMENTS = (
    r"(単位|\bunits?) ?[:は=]? ?(in )?({0})(?!\w)",
    r"[(\[【] ?(in )?({0})[)\]】,、]",
    r"\bin (?!pe)({0})\b",
    r"(^|[_,:] ?|人口 ?|population )(?<!\d,)(?!000)({0})$",
)
_UNITS = {scale: re.compile("|".join(form.format(unit) for form in _STATEMENTS)) for scale, unit in _SPELLINGS.items()}
_NAMES_A_UNIT = re.compile(r"単位|\bunits?\b|^[(\[【]")


def scale(used: Iterable[str], ignored: Iterable[str], cells: Iterable[str]) -> int:
    """The unit in the names of the columns that are `used`; failing that, in the rest of the table.

    Raises ValueError where it is not clear.
    """

    def named(texts: Iterable[str]) -> set[int]:
        found = set()
        for text in sorted({tidy(text).casefold() for text in texts if not text.isdigit()}):
            stated = {scale for scale, unit in _UNITS.items() if unit.search(text)}
            if not stated and re.search(r"(単位|\bunits?) ?:.{0,3}([\d十百千万]|hundred|thousand|million)", text):
                raise ValueError(f'the unit in "{text}" is not understood.')
            found |= stated
        return found

    found = named(used) or named([*(name for name in ignored if _NAMES_A_UNIT.search(tidy(name).casefold())), *cells])
    if len(found) > 1:
        raise ValueError(f"the table speaks of units of both {min(found):,} and {max(found):,} persons.")
    return max(found, default=1)
