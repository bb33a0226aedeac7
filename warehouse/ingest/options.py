"""What a user may say about how to read a file."""

import codecs
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from warehouse.dimensions.text import nearest
from warehouse.errors import TeitenError
from warehouse.ingest.layouts import LAYOUTS


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    issued: date | None = None
    # `theirs` to `ours` for a column (to "" to ignore it), `column:theirs` to `ours` for a value.
    mapping: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.layout is not None and self.layout not in LAYOUTS:
            raise TeitenError(
                f'"{self.layout}" is not a layout.{nearest(self.layout, LAYOUTS)} The layouts: {", ".join(LAYOUTS)}.'
            )
        if self.decimal not in (None, "point", "comma"):
            raise TeitenError(f'--decimal is point or comma, not "{self.decimal}".')
        if self.dates not in (None, "day-first", "month-first"):
            raise TeitenError(f'--dates is day-first or month-first, not "{self.dates}".')
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise TeitenError(f'"{self.encoding}" is not an encoding. Try cp932, euc-jp or cp1252.') from None

    @property
    def meaning(self) -> str:
        """The options under which the same bytes say something else, and so are a load of their own."""
        named = {
            "map": dict(self.mapping),
            "set": dict(self.constants),
            "encoding": self.encoding,
            "decimal": self.decimal,
            "dates": self.dates,
            "sheet": self.sheet,
        }
        return json.dumps({name: value for name, value in named.items() if value}, sort_keys=True, ensure_ascii=False)
