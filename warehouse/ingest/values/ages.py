"""Age groups and patients' ages."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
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
# From the end of each group of the paper form to its start, in months.
_FORM = {end: start for start, end in pairwise([0, 6, *range(12, 121, 12), 180, *range(240, 961, 120), math.inf])}


def _months(number: str, unit: str | None) -> tuple[int, int]:
    """The first month of the age, and the first past it."""
    length = 1 if unit and re.fullmatch(_MONTHS, unit) else 12
    return int(number) * length, (int(number) + 1) * length


def _bounds(text: str) -> tuple[float | None, float]:
    """The lower bound is None in `~14`, which leaves it to the group before."""
    written = re.sub(r"^(aged?|年齢)[_:]?|\s|\.0$", "", text.casefold())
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
    if match := re.fullmatch(r"([1-9]0)(?:歳?代|s)", written):
        return int(match[1]) * 12, (int(match[1]) + 10) * 12
    if _DATE.search(written):
        raise ValueError(
            "is a date: Excel turns an age group such as 10-14 into one. Format the column as text and enter the"
            ' groups again, or translate them with --map "age_group:THEIRS=10-14".'
        )
    raise ValueError("is not an age group. Write it like 0-5m, 1, 10-14, 80+, unknown or all.")


def _on_ladder(text: str, others: Iterable[str]) -> tuple[float, float]:
    """In a run such as ~14, ~19 or 10~, 15~, each group takes one of its bounds from its neighbour."""
    known = {}
    for other in {*others, text}:
        with suppress(ValueError):
            known[other] = _bounds(other)
    if (None, 13) in known.values() and (12, 24) in known.values():  # Before 1歳, ~12ヶ月 means under 12 months.
        known |= {other: (None, end - 1) for other, (start, end) in known.items() if start is None and end % 12}
    lower, upper = known.get(text) or _bounds(text)
    # Beside ranges such as 15-64, "Under 18" and 75~ are more likely to overlap other groups than to follow them.
    ranges = any(start and 12 < end - start < math.inf for start, end in known.values())
    starts = [start for other, (start, _) in known.items() if start is not None and not _UNDER.search(other)]
    if lower is None or (_UNDER.search(text) and (upper <= 12 or not ranges) and min(starts, default=upper) >= upper):
        # A file may list only the rows with cases, so on Japan's paper form the neighbour can be absent.
        on_form = all(end in _FORM and start in (None, _FORM[end]) for start, end in known.values())
        if upper > 120 and on_form and any(end <= 12 or (start and end <= 120) for start, end in known.values()):
            return _FORM[upper], upper
        return max((end for _, end in known.values() if end < upper), default=0), upper
    if upper == math.inf and text.endswith(("~", "-")) and not ranges and starts.count(lower) == 1:
        return lower, min((start for start in starts if start > lower), default=math.inf)
    return lower, upper


def age_group(text: str, others: Iterable[str] = ()) -> str:
    if fold(text) in TOTALS | {"allages", "全年齢", "年齢計"}:
        return ages.ALL
    if is_missing(text) or text in ("年齢不詳", "年齢不明"):
        return ages.UNKNOWN
    lower, upper = _on_ladder(text, others)
    if not lower < upper or lower > OLDEST * 12 or OLDEST * 12 < upper < math.inf:
        raise ValueError(f"is not an age group: it must run upwards, and end by age {OLDEST} or stay open like 80+.")
    return ages.label(lower, upper)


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
        raise ValueError('is not an age. Write years (34) or months (6m), or translate it with --map "age:THEIRS=34".')
    if years > OLDEST:
        raise ValueError(f'is more than {OLDEST} years. If it stands for unknown, add --map "age:{text}=".')
    return years
