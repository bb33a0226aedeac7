"""The bulletin's words, dates and numbers in English or Japanese. English is the key to each entry of ja.toml."""

import math
import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

from markupsafe import Markup, escape

LANGUAGES = ("en", "ja")
_FIELD = re.compile(r"\{(\w+)\}")
_NUMBER = r"[0-9][0-9.,%]*?|[Uu]nder 0\.1%"
# Anything but the end of a sentence.
_WORDS = r"(?:(?!\. ).)+?"
_AGES = re.compile(r"(\d+)(?:-(\d+))?(m?)(\+?)")


@cache
def japanese(section: str) -> dict[str, str]:
    entries: dict[str, str] = tomllib.loads(Path(__file__).with_name("ja.toml").read_text(encoding="utf-8"))[section]
    return entries


@cache
def _patterns(section: str) -> list[tuple[re.Pattern[str], str]]:
    def pattern(english: str) -> str:
        texts, fields = _FIELD.split(english)[::2], _FIELD.findall(english)
        groups = [f"(?P<{name}>{_NUMBER if name[0] == 'n' else _WORDS})" for name in fields]
        joined = "".join(re.escape(text) + group for text, group in zip(texts, [*groups, ""], strict=True))
        return joined.replace(r"\(s\)", "s?") + r"(?:\s+|$)" * (section == "notes")

    return [(re.compile(pattern(english)), translation) for english, translation in japanese(section).items()]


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

    def say(self, english: str, **values: object) -> Markup:
        """One of the bulletin's own sentences. The values are escaped, unless they are markup."""
        return escape(japanese("page")[english] if self.is_japanese else english).format(**values)

    def word(self, text: str) -> str:
        """A word from the data, such as a level or a subtype. One that has no translation stays as it is."""
        return japanese("words").get(text, text) if self.is_japanese else text

    def note(self, text: str) -> str:
        """A note from another table. A sentence that has no translation stays, since it may be a caution."""
        said = ""
        while self.is_japanese and text:
            sentence, text = self._first_sentence(text)
            said += sentence
        return said + text

    def _first_sentence(self, text: str) -> tuple[str, str]:
        """Its translation, and the rest of the text."""
        for pattern, translation in _patterns("notes"):
            if match := pattern.match(text):
                fields = {name: self._field(value) for name, value in match.groupdict().items()}
                return translation.format(**fields), text[match.end() :]
        sentence, stop, rest = text.partition(". ")
        return sentence + stop, rest

    def _field(self, text: str) -> str:
        text = self.weeks(self.word(text))
        for pattern, translation in _patterns("phrases"):
            text = pattern.sub(_FIELD.sub(r"\\g<\1>", translation), text)
        return re.sub(r"[a-z_]+", lambda match: self.word(match[0]), text)

    def listed(self, items: list[str]) -> str:
        return ("、" if self.is_japanese else ", ").join(items)

    def day(self, day: date) -> str:
        return f"{day.year}年{day.month}月{day.day}日" if self.is_japanese else f"{day.day} {day:%B %Y}"

    def weeks(self, text: str) -> str:
        """A week, or a list of runs of weeks."""
        if not self.is_japanese:
            return text
        text = re.sub(r"(\d{4})-W0?(\d+)", r"\1年第\2週", text).replace("週 to ", "週～").replace("週, ", "週、")
        return re.sub(r" and ([\d,]+) more", r"ほか\1件", text)

    def age_group(self, group: str) -> str:
        if not self.is_japanese or not (match := _AGES.fullmatch(group)):
            return self.word(group)
        span = "～".join(filter(None, match.group(1, 2)))
        return span + ("か月" if match[3] else "歳") + "以上" * bool(match[4])

    def percent(self, value: float | None) -> str:
        if value is None or math.isinf(value):
            return "–" if value is None else self.say("from 0")
        return f"{round(100 * value):+,}%".replace("-", "−") if round(100 * value) else "0%"


def number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


def about(value: float | None) -> str:
    """Three significant figures: an estimate has no more."""
    return "–" if value is None else f"{float(f'{value:.3g}'):,.{0 if value >= 10 or not value else 1}f}"
