"""Normalising text for comparison, and recognising missing values, identifiers and codes."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-") | {"〜": "~"} | dict.fromkeys("\0\u200b\ufeff"))
_MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "<na>", "nat", "?", ".", "..", "...", "***", "missing", "unknown"}
_MISSING |= {"unk", "not known", "不明", "不詳", "欠測", "未報告"}
TOTALS = {"all", "total", "totals", "grandtotal", "subtotal", "sum", "総数", "合計", "計", "総計", "小計", "全体"}


# Raised, lowered and circled digits and fractions, which would turn into plain digits: 12¹ is not 121.
MARK = re.compile("([²³¹¼-¾⁰⁴-⁹₀-₉⅐-⅟①-⒛⓪-⓿❶-➓㉑-㉟㊱-㊿])")


@lru_cache(maxsize=1 << 16)
def tidy(text: str) -> str:
    """Half-width, single-spaced and trimmed."""
    if not text.isascii():
        runs = MARK.split(text)
        text = "".join(run if at % 2 else unicodedata.normalize("NFKC", run) for at, run in enumerate(runs))
    return " ".join(text.translate(_DASHES).split())


@lru_cache(maxsize=1 << 16)
def fold(text: str) -> str:
    """Letters and digits only, in lower case and without accents: the form in which names are compared."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFC", plain))


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def nearest(text: str, spellings: Iterable[str], likeness: int = 70) -> str:
    """A sentence that names the closest spelling, with a space before it, if one is close enough to be a typo."""
    from rapidfuzz import fuzz, process

    match = process.extractOne(text, list(spellings), scorer=fuzz.ratio, processor=fold, score_cutoff=likeness)
    return f' The nearest is "{match[0]}".' if match else ""


def identifier(text: str) -> str | None:
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d+", text):
        raise ValueError(
            "is an identifier that a spreadsheet shortened. Export again with the column formatted as text."
        )
    if text in ('"', "〃", "同上"):
        raise ValueError("is a ditto mark. Write the identifier in each row.")
    # Spreadsheet users protect leading zeros as '0012 or ="0012".
    return re.sub(r"^'(?=[\d=+@-])|^=\"(.*)\"$", r"\1", unicodedata.normalize("NFKC", text)) or None


def code(text: str) -> str:
    snake = re.sub(r"[\s-]+", "_", text.casefold())
    if not re.fullmatch(r"\w+", snake) or snake == "all":
        raise ValueError("cannot be a code. Use letters, digits and underscores, such as hand_foot_and_mouth_disease.")
    return snake
