"""Notes: what a reader must know about a figure. A note is a code with parameters until it is shown.

Whatever depends on a note reads its code, so the English can be reworded freely. The part of a code before its dot
tells the kind of note, such as `no_estimate`. Each code needs an entry in the catalogues of warehouse/report/locale.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

if TYPE_CHECKING:
    import pandas as pd

SENTENCES, CLAUSES, ITEMS = " ", "; ", ", "
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Note:
    """`english` is a format string. A parameter is a number, a word from the data, or another note."""

    def __init__(self, code: str, english: str, /, **parameters: object) -> None:
        self.code, self.english, self.parameters = code, english, parameters

    @property
    def kind(self) -> str:
        return self.code.partition(".")[0]

    @property
    def parts(self) -> list[Note]:
        """The single notes that this one is made of."""
        return [self]

    def __str__(self) -> str:
        text = self.english.format(**self.parameters)
        return text[0].upper() + text[1:] if self.code == "sentence" else text

    def __repr__(self) -> str:
        return f"<{self.code}: {self}>"


class Joined(Note):
    """Several notes, or the items of a list, with a separator between them."""

    def __init__(self, separator: str, items: Iterable[object]) -> None:
        super().__init__("joined", "")
        self.separator, self.items = separator, list(items)

    @property
    def parts(self) -> list[Note]:
        return [part for item in self.items if isinstance(item, Note) for part in item.parts]

    def __str__(self) -> str:
        return self.separator.join(map(str, self.items))


def plural(code: str, one: str, several: str, /, number: int, **parameters: object) -> Note:
    """A note whose English depends on whether `number` is 1."""
    return Note(code, one if number == 1 else several, number=number, **parameters)


def sentences(*notes: Note | None) -> Note | None:
    """Those that are not None, one after the other."""
    return _joined(SENTENCES, notes)


def clauses(*notes: Note | None) -> Note | None:
    """Those that are not None, with semicolons between them."""
    return _joined(CLAUSES, notes)


def _joined(separator: str, notes: Iterable[Note | None]) -> Note | None:
    present = [note for note in notes if note is not None]
    if len(present) > 1:
        return Joined(separator, present)
    return present[0] if present else None


def as_sentence(clause: Note) -> Note:
    return Note("sentence", "{clause}.", clause=clause)


def listed(items: Sequence[object], limit: int | None = None) -> Note:
    """The first `limit` items, and how many more there are."""
    first = Joined(ITEMS, items[:limit])
    if limit is None or len(items) <= limit:
        return first
    return Note("list.more", "{items} and {more:,} more", items=first, more=len(items) - limit)


def percentage(share: float, *, opens_sentence: bool = False) -> Note | str:
    """A share above 0 is never written as 0.0%."""
    if share >= 0.001:
        return f"{share:.1%}"
    return Note("share.tiny_first", "Under 0.1%") if opens_sentence else Note("share.tiny", "under 0.1%")


def of_error(error: Exception) -> Note:
    """The reason why there is no result, where a stored result takes the place of an error."""
    return Note("error", "{message}", message=str(error))


def to_json(note: Note) -> str:
    def fields(value: Any) -> Any:
        if isinstance(value, Joined):
            return {"separator": value.separator, "items": value.items}
        if isinstance(value, Note):
            return {"code": value.code, "english": value.english, "parameters": list(value.parameters.items())}
        return value.item()  # A number of numpy's.

    return json.dumps(note, default=fields, ensure_ascii=False)


def from_json(text: str) -> Note:
    def note(fields: dict[str, Any]) -> Note:
        if "separator" in fields:
            return Joined(fields["separator"], fields["items"])
        return Note(fields["code"], fields["english"], **dict(fields["parameters"]))

    found: Note = json.loads(text, object_hook=note)
    return found


def in_english(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their notes as text. Rows share few notes, so each is written once."""
    import numpy as np
    import pandas as pd

    places, notes = pd.factorize(rows["note"].to_numpy(dtype=object))
    texts = np.array([*map(str, notes), None], dtype=object)
    return rows.assign(note=pd.Series(texts[places], rows.index, dtype=object))


def in_english_strings(rows: pd.DataFrame) -> pd.DataFrame:
    """The same in pandas' own type for text, if it has one. Some results were released with that type."""
    rows = in_english(rows)
    return rows.assign(note=rows["note"].infer_objects())


def public(
    function: Callable[_Arguments, _Result], show: Callable[[_Result], _Result]
) -> Callable[_Arguments, _Result]:
    """The function as users call it: `show` turns the notes of its result into text."""

    @wraps(function)
    def shown(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        return show(function(*arguments, **options))

    # Python's own errors for a wrong call give the inner function's name.
    shown.__name__ = shown.__qualname__ = function.__qualname__ = function.__name__.removeprefix("coded_")
    return shown
