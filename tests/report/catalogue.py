"""Find every note and sentence that needs a translation. Run it to bring the Japanese catalogue up to date."""

import re
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from warehouse.report.language import LOCALE, WORD

ROOT = Path(__file__).resolve().parents[2]
JAPANESE = LOCALE / "ja.po"
# Which arguments are the context and the English.
_KEYWORDS = {"Note": ((1, "c"), 2), "plural": ((1, "c"), 2, 3), "translatable": (1,), "say": (1,), "_": (1,)}
_SQL_TEXT = r"'(?:[^']|'')*'"


def _in_sql(path):
    calls = re.findall(rf"coded_note\(\s*'([\w.]+)',\s*({_SQL_TEXT}(?:\s*\|\| {_SQL_TEXT})*)", path.read_text("utf-8"))
    for code, english in calls:
        yield code, "".join(text[1:-1] for text in re.findall(_SQL_TEXT, english)).replace("''", "'")


def in_use():
    """Each as its context and its English, which for a plural is a pair."""
    for path in sorted(path for package in ("analytics", "warehouse") for path in (ROOT / package).rglob("*.*")):
        if path.suffix == ".sql":
            yield from _in_sql(path)
        elif method := {".py": "python", ".html": "jinja2.ext:babel_extract"}.get(path.suffix):
            found = extract_from_file(method, path, _KEYWORDS, options={"silent": "false"})
            yield from ((context, english) for _, english, _, context in found if english)


def read():
    with JAPANESE.open("rb") as file:
        return read_po(file, locale="ja")


def update():
    """Adds what is new, with an empty translation, and drops what is no longer used."""
    old, new = read(), Catalog(locale="ja", fuzzy=False)
    words = [(message.context, message.id) for message in old if message.context == WORD]
    for context, english in dict.fromkeys([*in_use(), *words]):
        known = old.get(english, context)
        message = new.add(english, known.string if known else None, context=context)
        message.flags.clear()
    with JAPANESE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr ""\n"Language: ja\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n')
        file.write(b'"Plural-Forms: nplurals=1; plural=0;\\n"\n\n')
        write_po(file, new, width=0, omit_header=True)


if __name__ == "__main__":
    update()
