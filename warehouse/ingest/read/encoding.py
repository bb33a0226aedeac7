"""Detects a text file's encoding, and converts the file to UTF-8."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path

from warehouse.ingest.problems import refusal
from warehouse.ingest.read.files import CHUNK, Content, scratch_file, start

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_REMEDY = "Name its encoding with --encoding (such as cp932, euc-jp or cp1252), or save it as UTF-8."


def as_utf8(content: Content, chosen: str | None, scratch: Path) -> tuple[Path, str]:
    """A path to the same text in UTF-8, and the encoding that it came in. A byte-order mark is always believed."""
    marked = _marked(start(content.path, 4096))
    encoding = marked or (codecs.lookup(chosen).name if chosen else "utf-8")
    if encoding == "utf-8":
        line = _first_bad_line(content.path, encoding)
        if line is None:
            return content.path, encoding
        if marked or chosen:
            raise refusal(content.name, f"this line is not UTF-8. {_REMEDY}", line)
        encoding = _guess(content, line)
    target = scratch_file(scratch)
    try:
        with target.open("w", encoding="utf-8", newline="") as text:
            text.writelines(codecs.iterdecode(_chunks(content.path), encoding))
    except UnicodeError:
        line = _first_bad_line(content.path, encoding)
        raise refusal(content.name, f"this line is not {encoding}. {_REMEDY}", line) from None
    return target, encoding


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark has a zero byte beside each separator and digit, always on the same side.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 10, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


def _first_bad_line(path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    for number, chunk in enumerate(chain(_chunks(path), [b""])):
        if chunk and encoding == "utf-8" and chunk.isascii() and not decoder.getstate()[0]:
            continue
        try:
            decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            earlier = sum(chunk.count(b"\n") for chunk in islice(_chunks(path), number))
            return 1 + earlier + error.object[: error.start].count(b"\n")
    return None


def _guess(content: Content, line: int) -> str:
    """Statistical detectors go wrong on a table with a few names in it, so each candidate must first make sense."""
    sample = _sample(content.path)
    lenient = sample.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    intact = len(lenient) - len(lenient.encode("ascii", "ignore")) - broken
    if intact >= broken:
        raise refusal(content.name, "the file is UTF-8 but for a character in this line. Type it again.", line)
    plausible = [name for name in ("cp932", "euc_jp") if _reads_as_japanese(sample, name, half_width=False)]
    if not plausible and _reads_as_western(sample):
        return "cp1252"
    if not plausible and _reads_as_japanese(sample, "cp932", half_width=True):
        return "cp932"
    if len(plausible) > 1:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=plausible).best()
        plausible = [best.encoding] if best else []
    if not plausible:
        raise refusal(content.name, f"the text is not UTF-8, and its encoding is not clear. {_REMEDY}", line)
    return plausible[0]


def _sample(path: Path) -> bytes:
    """Whole lines with characters outside ASCII."""
    lines: list[bytes] = []
    for chunk in _chunks(path):
        if not chunk.isascii():
            whole = chunk.splitlines()[1:-1] if len(chunk) == CHUNK or lines else chunk.splitlines()
            lines += [line for line in whole if not line.isascii()]
        if len(lines) >= 2000:
            break
    return b"\n".join(lines[:2000]) or next(chunk for chunk in _chunks(path) if not chunk.isascii())


def _reads_as_japanese(sample: bytes, encoding: str, *, half_width: bool) -> bool:
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    wide = Counter(re.sub(r"[\x00-\x7f]+", "", text))
    usual = sum(times for character, times in wide.items() if _is_usual(character, half_width=half_width))
    # A Western apostrophe and the letter after it decode as one kanji, in the middle of a word.
    inside_words = len(re.findall(r"[A-Za-z][一-鿿](?![^\x00-\x7f])", text))
    return usual - inside_words >= 0.7 * wide.total()


@cache
def _is_usual(character: str, *, half_width: bool) -> bool:
    """Rows 1 to 47 of JIS X 0208 hold the symbols, kana and everyday kanji."""
    return b"\xa1" <= character.encode("euc_jp", "ignore")[:1] <= b"\xcf" or (half_width and "ｦ" <= character <= "ﾟ")


def _reads_as_western(sample: bytes) -> bool:
    try:
        sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    return not re.search(rb"[\x80-\xff]{4}", sample)
