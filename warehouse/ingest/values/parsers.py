"""The parser and SQL type for each kind of column."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from warehouse.dimensions import text
from warehouse.dimensions.vocabulary import LAYOUT_OF, Vocabulary
from warehouse.dimensions.weeks import calendar_of
from warehouse.ingest.values import ages, dates, words
from warehouse.ingest.values.numbers import Numbers
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal

NUMERIC = {"count": "bigint", "persons": "bigint", "amount": "double", "number": "double", "share": "double"}
_TYPES = (
    NUMERIC
    | dict.fromkeys(("year", "birth_year", "week", "day_in_week"), "integer")
    | dict.fromkeys(("date", "first_day", "last_day"), "date")
    | dict.fromkeys(("age", "age_months"), "double")
    | {"flag": "boolean"}
)
# In these, `unknown` and `NA` are values, or may be codes.
_LITERAL = {"identifier", "sex", "age_group", "region_code", "code", *LAYOUT_OF}

Parser = Callable[[str], object]


def sql_type(kind: str) -> str:
    return _TYPES.get(kind, "varchar")


@dataclass
class Conventions:
    """What the options, the header and the rest of the file say about how values are written."""

    decimal: str | None = None
    date_order: str | None = None
    semicolons: bool = False
    scale: int = 1
    new_regions: Sequence[str] = ()


@dataclass
class Parsers:
    connection: Connection
    _vocabularies: dict[str, Vocabulary] = field(default_factory=dict)

    def vocabulary(self, kind: str) -> Vocabulary:
        if kind not in self._vocabularies:
            self._vocabularies[kind] = Vocabulary(self.connection, kind)
        return self._vocabularies[kind]

    def for_column(self, kind: str, name: str, heading: str, texts: Sequence[str], conventions: Conventions) -> Parser:
        """A parser of tidied text that gives None for a blank. `texts` are the column's distinct values."""
        parse = self._parser(kind, name, heading, texts, conventions)

        def parse_unless_blank(value: str) -> object:
            blank = not value or (kind not in _LITERAL and text.is_missing(value))
            return None if blank or (value == "-" and kind not in ("count", "persons", "amount")) else parse(value)

        return parse_unless_blank

    def _parser(self, kind: str, name: str, heading: str, texts: Sequence[str], conventions: Conventions) -> Parser:
        if kind in NUMERIC:
            numbers = Numbers(
                name, conventions.decimal, conventions.semicolons, conventions.scale if kind == "persons" else 1
            )
            if kind == "share":
                return partial(numbers.share, percent="%" in text.tidy(heading) or _all_percent(texts, numbers))
            return {"count": numbers.count, "persons": numbers.persons, "amount": numbers.amount}.get(
                kind, numbers.number
            )
        if kind in ("week", "day_in_week", "date", "period", "first_day", "last_day"):
            return self._date_parser(kind, texts, conventions)
        parsers: dict[str, Parser] = {
            "text": str,
            "identifier": text.identifier,
            "code": text.code,
            "year": dates.year,
            "birth_year": partial(dates.year, earliest=1850),
            "season": dates.season,
            "age": ages.age,
            "age_months": partial(ages.age, in_months=True),
            "age_group": partial(ages.age_group, others=texts),
            "sex": lambda value: "unknown" if text.is_missing(value) else words.SEX.read(value, name),
            "patient_sex": partial(words.PATIENT_SEX.read, column=name),
            "flag": lambda value: words.FLAG.read(value, name) == "yes",
            "syndrome": partial(words.SYNDROME.read, column=name),
            "lab_result": partial(words.LAB_RESULT.read, column=name),
            "region_code": self._region_code,
            "parent": partial(self._parent, new=conventions.new_regions),
            "region": partial(self._region, others=texts),
            "region_if_known": lambda value: self.vocabulary("region").find(value),
            "institution_types": self._institution_types,
        }
        return parsers.get(kind) or self.vocabulary(kind).read

    def _date_parser(self, kind: str, texts: Sequence[str], conventions: Conventions) -> Parser:
        reader = dates.Dates(calendar_of(self.connection), conventions.date_order or dates.date_order(texts))
        if kind == "week" and texts and all(re.fullmatch(r"\d{4}[-/]\d\d?[-/]0?1", value) for value in texts):
            return _month_for_week
        parsers: dict[str, Parser] = {
            "week": reader.week,
            "day_in_week": reader.day_in_week,
            "date": reader.day,
            "period": reader.period,
            "first_day": partial(reader.edge, last=False),
            "last_day": partial(reader.edge, last=True),
        }
        return parsers[kind]

    def _region_code(self, value: str) -> str:
        if not text.fold(value) or value.casefold() == "all":
            raise ValueError("cannot be a region code. Use one like US-CA.")
        known = self.vocabulary("region").find(value)
        return known if known and known.casefold() == value.casefold() else value

    def _parent(self, value: str, new: Sequence[str]) -> str:
        defined = next((code for code in new if code.casefold() == value.casefold()), None)
        return self._region_code(defined) if defined else self.vocabulary("region").read(value)

    def _region(self, value: str, others: Sequence[str]) -> str:
        """A row marked as the total belongs to the parent that the file's other regions share."""
        regions = self.vocabulary("region")
        if text.fold(value) in text.TOTALS and regions.find(value) is None:
            codes = literal([code for code in map(regions.find, others) if code])
            parents = column(self.connection, f"select distinct parent from regions where region in {codes}")
            if len(parents) == 1 and parents[0] and self._has_all_children(parents[0], codes):
                return str(parents[0])
            raise ValueError(
                "is the total of only some regions, so it is no region's figure. Remove the row, or name its"
                f' region: --map "region:{value}=CODE".'
            )
        return regions.read(value)

    def _has_all_children(self, parent: str, codes: str) -> bool:
        return not column(self.connection, f"from regions where parent = {literal(parent)} and region not in {codes}")

    def _institution_types(self, value: str) -> str | None:
        types = self.vocabulary("institution_type")
        if value.casefold() == "all":
            return None
        names = [value] if types.find(value) else [name.strip() for name in re.split(r"[;,|、]", value)]
        words_ = [word for name in names for word in ([name] if types.find(name) else name.split())]
        return ";".join(sorted({types.read(word) for word in words_}))


def _all_percent(texts: Sequence[str], numbers: Numbers) -> bool:
    """Shares such as 93.1 and 94.5 can only be percentages; 1.2 is more likely a mistake."""
    figures = []
    for value in texts:
        with suppress(ValueError):
            figures.append(numbers.number(value))
    return min(filter(None, figures), default=0) >= 2


def _month_for_week(_value: str) -> int:
    raise ValueError(
        "is the first of a month, like every value here: Excel turns a week such as 2015-05 into one. Write weeks"
        ' like 2015-W05. If these are true dates, add --map "THEIR_COLUMN=date".'
    )
