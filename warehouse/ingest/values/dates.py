"""Dates, years, weeks and seasons, in Western and Japanese spellings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from warehouse.dimensions.weeks import Calendar
from warehouse.store.week_table import FIRST_YEAR, LAST_YEAR, season_label

# The year before each era's first, and the era's length.
_ERAS = {"明治": (1867, 45), "大正": (1911, 15), "昭和": (1925, 64), "平成": (1988, 32), "令和": (2018, 81)}
_ERAS |= dict(zip("mtshr", list(_ERAS.values()), strict=True))
_ERA = re.compile(rf"^({'|'.join(_ERAS)})\.? ?(元|\d{{1,2}})(?!\d)")
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|[+-]\d\d(:?\d\d)?)?$")
_TWO_WAYS = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4})")
_SERIAL_ZERO = date(1899, 12, 30)


def _western(text: str) -> str:
    """In lower case, with an era year replaced, and without a time of day or a remark in brackets."""

    def convert(match: re.Match[str]) -> str:
        (before, length), number = _ERAS[match[1]], 1 if match[2] == "元" else int(match[2])
        if not 1 <= number <= length:
            raise ValueError("is a year that this era does not have.")
        return str(before + number)

    return re.sub(r" ?\(.*?\)", "", _TIME.sub("", _ERA.sub(convert, text.casefold())))


def _whole(text: str) -> str:
    """An integer that a program wrote as 2015.0, 2,015 or 2.015e+03."""
    if re.fullmatch(r"\d(\.\d+)?e\+?0\d", text) and float(text).is_integer():
        return str(int(float(text)))
    return re.sub(r"^(\d{1,3})[,. ](\d{3})$", r"\1\2", re.sub(r"^([\d,]+)[.,]00?$", r"\1", text))


def year(text: str, earliest: int = FIRST_YEAR) -> int:
    match = re.fullmatch(r"(\d{4}) ?年?(10月1日現在)?", _whole(_western(text)))
    if not match or not earliest <= int(match[1]) <= LAST_YEAR:
        raise ValueError(f"is not a year from {earliest} to {LAST_YEAR}. Write it like 2015 or 平成27年.")
    return int(match[1])


def season(text: str) -> str:
    match = re.fullmatch(r"(\d{4})年? ?[/~-]? ?(?:\d\d)?(\d\d)年? ?(シーズン|season)?", _western(text))
    if not match or season_label(int(match[1]))[-2:] != match[2]:
        raise ValueError("is not a season. Write it like 2014/15.")
    return season_label(year(match[1]))


def date_order(texts: Iterable[str]) -> str | None:
    """The order that these dates show beyond doubt, as 31/01/2015 does."""
    parts = [match for text in texts if (match := _TWO_WAYS.match(text))]
    day_first, month_first = (any(int(match[place]) > 12 for match in parts) for place in (1, 3))
    return None if day_first == month_first else "day-first" if day_first else "month-first"


@dataclass(frozen=True)
class Dates:
    """Reads the dates and weeks of one column. A week is the number 201505, or just 5 where it has no year."""

    calendar: Calendar
    order: str | None = None

    def day(self, text: str) -> date:
        if text.endswith(" UTC"):
            raise ValueError("falls on a day that depends on the time zone. Save the column as plain dates.")
        written = _whole(_western(text))
        if re.fullmatch(r"[1-6]\d{4}", written):
            return _SERIAL_ZERO + timedelta(days=int(written))
        numbers = self._year_month_day(written)
        try:
            if numbers and FIRST_YEAR < numbers[0] < LAST_YEAR:
                return date(*numbers)
        except ValueError:
            raise ValueError("is a day that the calendar does not have.") from None
        raise ValueError("is not a date. Write it like 2015-01-26, with all four digits of the year.")

    def _year_month_day(self, written: str) -> tuple[int, int, int] | None:
        match = re.fullmatch(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?日?", written)
        if match := match or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", written):
            return int(match[1]), int(match[2]), int(match[3])
        if match := _TWO_WAYS.fullmatch(written):
            first, second = int(match[1]), int(match[3])
            order = self.order or ("day-first" if match[2] == "." or first == second else None)
            if order is None:
                raise ValueError("can be read two ways. Say which with --dates day-first or --dates month-first.")
            return (int(match[4]), second, first) if order == "day-first" else (int(match[4]), first, second)
        named = re.fullmatch(r"(?:(\d\d?)[ -]?([a-z]{3,9})|([a-z]{3,9})\.? (\d\d?))[ ,.-]*(\d{4}|(?<=-)\d\d)", written)
        if named and (month := (named[2] or named[3])[:3]) in MONTHS:
            full = int(named[5]) if len(named[5]) == 4 else 1930 + (int(named[5]) - 30) % 100  # As Excel does.
            return full, MONTHS.index(month) + 1, int(named[1] or named[4])
        return None

    def _numbered_week(self, text: str) -> int | None:
        written = _whole(_western(text))
        if match := re.fullmatch(r"(?:第|w|wk|week)? ?(\d\d?) ?週?", written):
            if not 1 <= int(match[1]) <= 53:
                raise ValueError("is not a week. Weeks run from 1 to 52 or 53.")
            return int(match[1])
        match = re.fullmatch(r"(\d{4})(?:[ 年/_-]*(?:第|w|wk|week) ?|[ 年/_-]+|(?=\d\d$))(\d\d?) ?週?", written)
        if not match:
            return None
        try:
            self.calendar.start(int(match[1]), int(match[2]))
        except ValueError as error:
            raise ValueError(f"is not a week: {error}") from None
        return int(match[1]) * 100 + int(match[2])

    def week(self, text: str) -> int:
        if (number := self._numbered_week(text)) is not None:
            return number
        try:
            return self.day_in_week(text)
        except ValueError as error:
            if "--dates" in str(error) or "time zone" in str(error):
                raise
            raise ValueError("is not a week. Write it like 2015-W05, or as 5 beside a year column.") from None

    def day_in_week(self, text: str) -> int:
        week_year, week = self.calendar.number(self.day(text))
        return week_year * 100 + week

    def period(self, text: str) -> str:
        week = self.week(text)
        if week < 100:
            raise ValueError("is a week without a year. Write it like 2015-W05.")
        return f"{week // 100}-W{week % 100:02}"

    def edge(self, text: str, *, last: bool) -> date:
        """The first or last day of a date, week or year."""
        if re.fullmatch(r"\d{4}年?", _western(text)):
            period = self.calendar.year(year(text))
        elif re.search(r"[wW週]|^\d{6}$", text):
            period = self.calendar.parse(self.period(text))
        elif re.match(r"9999\D", text):  # How many systems write "no end".
            return date.max
        else:
            return self.day(text)
        return period.end_date if last else period.first
