"""Parses age groups and patients' ages."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from analytics import ages
from warehouse.dimensions.text import TOTALS, fold, is_missing
from warehouse.ingest.values.dates import MONTHS

OLDEST = 130
_YEARS = r"歳|才|years? old|years?|yrs?|yo|y"
_MONTHS = r"[ヶケかカヵ箇]月|months?|mos?|m"
_AGE = rf"(\d{{1,3}})({_YEARS}|{_MONTHS})?".replace(" ", "")
_DATE = re.compile(rf"{'|'.join(MONTHS)}|\d月\d+日|\d+[-/.]\d+[-/.]\d+|^\d\d?/\d\d?$|^[2-6]\d{{4}}$")
_UNDER = re.compile(r"^(<|under|≤|≦)|^\d+\D*(未満|以下)$", re.IGNORECASE)
_OVER = re.compile(rf"(?:>|over|above|olderthan|morethan)(\d{{1,3}})(?:{_YEARS})?|(\d{{1,3}})歳?超".replace(" ", ""))
# From the end of each group of the paper form to its start, in months.
_FORM = {end: start for start, end in pairwise([0, 6, *range(12, 121, 12), 180, *range(240, 961, 120), math.inf])}


def _months(number: str, unit: str | None) -> tuple[int, int]:
    """The first month of the age, and the first past it."""
    length = 1 if unit and re.fullmatch(_MONTHS, unit) else 12
    return int(number) * length, (int(number) + 1) * length


def _written(text: str) -> str:
    return re.sub(r"^(aged?|年齢)[_:]?|\s|\.0$", "", text.casefold())


@lru_cache(maxsize=1 << 14)
def _bounds(text: str) -> tuple[float | None, float]:
    """The lower bound is None in `~14`, which leaves it to the group before."""
    written = _written(text)
    if match := re.fullmatch(_AGE, written):
        return _months(*match.groups())
    if match := re.fullmatch(rf"{_AGE}(?:[-~ー_]|to|から){_AGE}", written):
        return _months(match[1], match[2] or match[4])[0], _months(match[3], match[4])[1]
    if match := re.fullmatch(rf"{_AGE}(?:以上|[-~]<){_AGE}(?:未満)?", written):
        return _months(match[1], match[2] or match[4])[0], _months(match[3], match[4])[0]
    match = re.fullmatch(rf"{_AGE}(?:\+|[-~]|以上|_?plus|(?:and|or|&)(?:over|older|above))(?:{_YEARS})?", written)
    if match := match or re.fullmatch(rf"(?:>=|≥|≧){_AGE}", written):
        return _months(match[1], match[2])[0], math.inf
    if match := re.fullmatch(rf"(?:<|under){_AGE}", written) or re.fullmatch(rf"{_AGE}未満", written):
        return 0, _months(match[1], match[2])[0]
    if match := re.fullmatch(rf"(?:<=|≤|≦){_AGE}", written) or re.fullmatch(rf"{_AGE}以下", written):
        return 0, _months(match[1], match[2])[1]
    if match := re.fullmatch(rf"(?:~|-(?=\d+\D)){_AGE}", written):
        return None, _months(match[1], match[2])[1]
    if match := re.fullmatch(r"([1-9]0|100)(?:歳?代|'?s)", written):
        return int(match[1]) * 12, (int(match[1]) + 10) * 12
    if _DATE.search(written):
        raise ValueError(
            "is a date: Excel turns an age group such as 10-14 into one. Format the column as text and enter the"
            ' groups again, or translate each to what it was, as in --map "age_group:14-Oct=10-14".'
        )
    raise ValueError(
        "is not an age group. Write it like 0-5m, 1, 10-14, 80+, unknown or all, or translate it with"
        f' --map "age_group:{text}=GROUP".'
    )


class AgeGroupParser:
    """The age groups of one column or header. In a run such as ~14, ~19 or 10~, 15~, each needs its neighbours."""

    def __init__(self, texts: Iterable[str]) -> None:
        known = {}
        for text in set(texts):
            with suppress(ValueError):
                known[text] = _bounds(text)
        if (None, 13) in known.values() and (12, 24) in known.values():  # Before 1歳, ~12ヶ月 means under 12 months.
            known |= {text: (None, end - 1) for text, (start, end) in known.items() if start is None and end % 12}
        self.known, spans = known, set(known.values())
        self.ends = sorted({end for _, end in spans})
        self.starts = sorted(
            start for text, (start, _) in known.items() if start is not None and not _UNDER.search(text)
        )
        # Beside ranges such as 15-64, "Under 18" and 75~ are more likely to overlap other groups than to follow them.
        self.has_ranges = any(start and 12 < end - start < math.inf for start, end in spans)
        self.years = {start // 12 for text, (start, end) in known.items() if start is not None and _is_one_year(text)}
        # Japan's paper form has infants in months, single years to 9, then ~14, ~19, ~29 and so on.
        self.fits_form = all(
            end in _FORM and start in (None, _FORM[end], 0 if end == 12 else None) for start, end in spans
        )
        self.is_form = self.fits_form and any(
            end < 12 or (start != 0 and end <= (120 if start else 12)) for start, end in spans
        )
        self.is_sparse_form = self.fits_form and not any(start is None and 12 < end <= 120 for start, end in spans)

    def _previous_end(self, upper: float) -> float:
        place = bisect_left(self.ends, upper)
        return self.ends[place - 1] if place else 0

    def _bounds(self, text: str) -> tuple[float, float]:
        if over := _OVER.fullmatch(_written(text)):
            return self._over(text, int(over[1] or over[2])), math.inf
        lower, upper = self.known.get(text) or _bounds(text)
        is_step = (
            _UNDER.search(text) and (upper <= 12 or not self.has_ranges) and min(self.starts[:1] or [upper]) >= upper
        )
        if lower is None or is_step:
            # A file may list only the rows with cases, so on the form the neighbour can be absent.
            return _FORM[upper] if upper > 120 and self.is_form else self._previous_end(upper), upper
        if upper == math.inf and text.endswith(("~", "-")) and not self.has_ranges:
            following = self.starts[bisect_left(self.starts, lower) + 1 :][:1]
            return lower, following[0] if following and following[0] > lower else math.inf
        return lower, upper

    def _over(self, text: str, years: int) -> int:
        """People write "over 65" for both 65+ and 66+. The group before tells which, and ">64" can only be 65+."""
        if (years + 1) * 12 in self.ends or (years % 5 == 4 and years * 12 not in self.ends):
            return (years + 1) * 12
        if years * 12 in self.ends:
            return years * 12
        raise ValueError(f'may be {years}+ or {years + 1}+. Say which with --map "age_group:{text}=GROUP".')

    def group(self, text: str) -> str:
        if fold(text) in TOTALS | {"allages", "全年齢", "年齢計"}:
            return ages.ALL
        if is_missing(text) or text in ("年齢不詳", "年齢不明"):
            return ages.UNKNOWN
        lower, upper = self._bounds(text)
        if not lower < upper or lower > OLDEST * 12 or OLDEST * 12 < upper < math.inf:
            raise ValueError(
                f"is not an age group: it must run upwards, and end by age {OLDEST} or stay open like 80+."
            )
        return ages.label(lower, upper)

    def ambiguity(self, text: str, *, all_listed: bool) -> str | None:
        """The two ways in which a label can be read, if there are two. A header lists all groups; rows may not."""
        lower, upper = self.known.get(text, (0, 0))
        if lower is None and not all_listed and self.is_sparse_form and not self.is_form and upper > 120:
            if (start := self._previous_end(upper)) != _FORM[upper]:
                return f"may be {ages.label(start, upper)} or, as on Japan's form, {ages.label(_FORM[upper], upper)}."
        elif lower and _is_one_year(text):
            year = int(lower // 12)
            if year >= 15 and upper == self.ends[-1] and self.has_ranges and year - 1 not in self.years:
                return f"may be {year}+, or the one year {year}-{year}."
            if len(self.years) > 3 and not any(each % 5 for each in self.years):
                return f"may be the one year {year}-{year}, or the first of a group such as {year}-{year + 4}."
        return None

    def inferred(self) -> list[str]:
        """How the labels that lack a bound were read."""
        said = []
        for text in sorted(self.known, key=lambda text: (self.known[text][1], self.known[text][0] or 0)):
            with suppress(ValueError):
                if self._bounds(text) != self.known[text] and self._bounds(text)[0]:
                    said.append(f"{text} as {self.group(text)}")
        return said


def _is_one_year(text: str) -> bool:
    return bool(re.fullmatch(rf"\d+({_YEARS.replace(' ', '')})?", _written(text)))


def age_group(text: str, others: Iterable[str] = ()) -> str:
    return AgeGroupParser([text, *others]).group(text)


def age(text: str, *, in_months: bool = False) -> float:
    """In years."""
    written = text.casefold().replace(" ", "").replace(",", ".")
    if re.fullmatch(rf"(<|under)1({_YEARS})?|1歳未満", written):
        return 0.0
    per_year = {_YEARS.replace(" ", ""): 1, _MONTHS: 12, "週|weeks?|wks?|w": 365.25 / 7, "日|days?|d": 365.25}
    number = r"(\d+(?:\.\d+)?)"
    if re.fullmatch(rf"{number}(e[+-]?\d\d?)?", written):
        years = float(written) / (12 if in_months else 1)
    elif written and (match := re.fullmatch("".join(f"(?:{number}(?:{unit}))?" for unit in per_year), written)):
        years = sum(float(part or 0) / length for part, length in zip(match.groups(), per_year.values(), strict=True))
    else:
        raise ValueError(
            'is not an age. Write years (34) or months (6m). If the column holds bands, add --map "THEIRS=age_group".'
        )
    if years > OLDEST:
        raise ValueError(f'is more than {OLDEST} years. If it stands for unknown, add --map "age:{text}=".')
    return years
