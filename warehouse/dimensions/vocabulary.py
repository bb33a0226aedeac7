"""Regions, institution types and diseases: from any known spelling to the code."""

from collections import defaultdict

from warehouse.dimensions.text import fold, nearest
from warehouse.store.database import Connection

LAYOUT_OF = {"region": "regions", "institution_type": "institution_types", "disease": "diseases"}


def _key(text: str) -> str:
    """Spreadsheets drop leading zeros, and some programs add a decimal."""
    return fold(text.removesuffix(".0")).lstrip("0") or "0"


class Vocabulary:
    def __init__(self, connection: Connection, kind: str) -> None:
        self.kind = kind
        self._codes: dict[str, set[str]] = defaultdict(set)
        self._names: dict[str, set[str]] = defaultdict(set)
        self._spellings: dict[str, str] = {}
        # Earlier issues count too: renaming a prefecture must not make the official files unreadable.
        rows = connection.execute(
            f"select {kind}, name, local_name, aliases from loaded_{LAYOUT_OF[kind]}"
            " where load_id not in (select load_id from loads where retracted_at is not null) order by load_id"
        ).fetchall()
        for code, name, local_name, aliases in rows:
            self._codes[fold(code)].add(code)
            for spelling in filter(None, (code, name, local_name, *(aliases or "").split(";"))):
                self._names[_key(spelling)].add(code)
                self._spellings.setdefault(spelling.strip(), code)

    def _matches(self, text: str) -> set[str]:
        codes = self._codes.get(fold(text)) or (self._names.get(_key(text), set()) if fold(text) else set())
        if text in codes:
            return {text}
        number, _, name = text.partition(" ")
        return codes or (self._matches(number) & self._matches(name) if name else set())

    def find(self, text: str) -> str | None:
        codes = self._matches(text)
        return next(iter(codes)) if len(codes) == 1 else None

    def read(self, text: str) -> str:
        codes = self._matches(text)
        if len(codes) == 1:
            return next(iter(codes))
        if codes:
            raise ValueError(f"could be {' or '.join(sorted(codes))}. Use the code.")
        hint = nearest(text, self._spellings)
        code = self._spellings.get(hint.partition('"')[2].rpartition('"')[0])
        hint = hint if code is None or f'"{code}"' in hint else f"{hint[:-1]} ({code})."
        raise ValueError(
            f"is not a known {self.kind.replace('_', ' ')}.{hint} Correct it, translate it with"
            f' --map "{self.kind}:{text}=CODE", or load a file of {LAYOUT_OF[self.kind]} that has it.'
        )
