"""Spelling differences that never matter, and the ways of writing that nothing is known."""

import re
import unicodedata
from collections.abc import Iterable

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-") | {"〜": "~"} | dict.fromkeys("\0\u200b\ufeff"))
_MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "<na>", "nat", "?", ".", "..", "...", "***", "missing", "unknown"}
_MISSING |= {"unk", "not known", "不明", "不詳", "欠測", "未報告"}
TOTALS = {"all", "total", "totals", "grandtotal", "subtotal", "sum", "総数", "合計", "計", "総計", "小計", "全体"}


def tidy(text: str) -> str:
    """Half-width, single-spaced and trimmed."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_DASHES).split())


def fold(text: str) -> str:
    """Letters and digits only, in lower case and without accents: the form in which names are compared."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", plain))


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def nearest(text: str, spellings: Iterable[str]) -> str:
    """A sentence that names the closest spelling, with a space before it."""
    from rapidfuzz import fuzz, process

    match = process.extractOne(text, list(spellings), scorer=fuzz.ratio, processor=fold, score_cutoff=1)
    return f' The nearest is "{match[0]}".' if match else ""


def identifier(text: str) -> str | None:
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d+", text):
        raise ValueError(
            "is an identifier that a spreadsheet shortened. Export again with the column formatted as text."
        )
    # Spreadsheet users protect leading zeros as '0012 or ="0012".
    return re.sub(r"^'(?=[\d=+@-])|^=\"(.*)\"$", r"\1", text) or None


def code(text: str) -> str:
    snake = re.sub(r"[\s-]+", "_", text.casefold())
    if not re.fullmatch(r"\w+", snake) or snake == "all":
        raise ValueError("cannot be a code. Use letters, digits and underscores, such as hand_foot_and_mouth_disease.")
    return snake
