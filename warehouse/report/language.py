"""The bulletin's words, notes, dates and numbers in English or Japanese. The translations are in locale/."""

import math
import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

from markupsafe import Markup, escape

from analytics.notes import CLAUSES, ITEMS, SENTENCES, Joined, Note

LANGUAGES = ("en", "ja")
LOCALE = Path(__file__).with_name("locale")
# The context of words from the data. That of a note is its code, and a sentence of the pages has none.
WORD = "word"
_JAPANESE_SEPARATORS = {SENTENCES: "", CLAUSES: "。", ITEMS: "、"}
_AGES = re.compile(r"(\d+)(?:-(\d+))?(m?)(\+?)")
_WEEK = re.compile(r"(\d{4})-W0?(\d+)")


def translatable(english: str) -> str:
    """Marks a sentence for the catalogue, where it is written in one place and translated in another."""
    return english


@cache
def translations(language: str) -> dict[tuple[str | None, str], str]:
    """By context and English. A plural has one entry for each of its English forms."""
    from babel.messages.pofile import read_po

    found: dict[tuple[str | None, str], str] = {}
    with (LOCALE / f"{language}.po").open("rb") as file:
        for message in read_po(file):
            forms = [message.id] if isinstance(message.id, str) else message.id
            translation = message.string[0] if isinstance(message.string, tuple | list) else message.string
            if message.id and translation and not message.fuzzy:
                found |= {(message.context, english): translation for english in forms}
    return found


@dataclass(frozen=True)
class Language:
    code: str = "en"

    @property
    def is_japanese(self) -> bool:
        return self.code == "ja"

    @property
    def name_column(self) -> str:
        """SQL for the name of a region or disease."""
        return "coalesce(local_name, name)" if self.is_japanese else "name"

    def _translated(self, context: str | None, english: str) -> str:
        """What has no translation stays in English, since it may be a warning."""
        return english if self.code == "en" else translations(self.code).get((context, english), english)

    def say(self, english: str, **values: object) -> Markup:
        """One of the bulletin's own sentences. The values are escaped, unless they are markup."""
        return escape(self._translated(None, english)).format(**values)

    def word(self, text: str) -> str:
        """A word from the data, such as a level or a subtype."""
        return self._translated(WORD, text)

    def note(self, note: Note | None) -> str:
        if note is None or self.code == "en":
            return str(note or "")
        if isinstance(note, Joined):
            return _JAPANESE_SEPARATORS[note.separator].join(str(self._parameter(item)) for item in note.items)
        parameters = {name: self._parameter(value) for name, value in note.parameters.items()}
        return self._translated(note.code, note.english).format(**parameters)

    def _parameter(self, value: object) -> object:
        if isinstance(value, Note):
            return self.note(value)
        return self.week(self.word(value)) if isinstance(value, str) else value

    def listed(self, items: list[str]) -> str:
        return ("、" if self.is_japanese else ", ").join(items)

    def day(self, day: date) -> str:
        return f"{day.year}年{day.month}月{day.day}日" if self.is_japanese else f"{day.day} {day:%B %Y}"

    def week(self, label: str) -> str:
        """2015-W05. Other text stays as it is."""
        if self.is_japanese and (match := _WEEK.fullmatch(label)):
            return f"{match[1]}年第{match[2]}週"
        return label

    def age_group(self, group: str) -> str:
        if not self.is_japanese or not (match := _AGES.fullmatch(group)):
            return self.word(group)
        span = "～".join(filter(None, match.group(1, 2)))
        return span + ("か月" if match[3] else "歳") + ("以上" if match[4] else "")

    def percent(self, value: float | None) -> str:
        if value is None or math.isinf(value):
            return "–" if value is None else self.say("from 0")
        return f"{round(100 * value):+,}%".replace("-", "−") if round(100 * value) else "0%"


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


def about(value: float | None) -> str:
    """Three significant figures: an estimate has no more."""
    return "–" if value is None else f"{float(f'{value:.3g}'):,.{0 if value >= 10 or not value else 1}f}"
