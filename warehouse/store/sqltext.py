"""SQL as text: quoting, and the query files.

Values are quoted here, not bound, because binding a parameter makes DuckDB import pandas, which costs a second.
"""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any


def literal(value: object) -> str:
    if value is None:
        return "null"
    if isinstance(value, bool | int):
        return str(value)
    if isinstance(value, float):
        return f"'{value}'::double"
    if isinstance(value, date):
        return f"'{value.isoformat()}'::{'date' if type(value) is date else 'timestamp'}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    return "'" + _encodable(str(value)).replace("\0", "").replace("'", "''") + "'"


def _encodable(text: str) -> str:
    """A file name in a foreign encoding reaches Python with lone surrogates, which DuckDB refuses."""
    return text if text.isascii() else text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def file_literal(path: Path) -> str:
    """DuckDB takes every path for a pattern, so `week[1].csv` would read `week1.csv`."""
    return literal(re.sub(r"([*?\[])", r"[\1]", str(path.absolute())))


def within(first: date, last: date) -> str:
    """The condition for the weeks that start from `first` to `last`."""
    return f"start_date between {literal(first)} and {literal(last)}"


def insertion(table: str, row: Mapping[str, object]) -> str:
    return f"insert into {table} ({', '.join(row)}) values ({', '.join(map(literal, row.values()))})"


def rows_query(columns: Mapping[str, str], rows: Iterable[Sequence[Any]]) -> str:
    """A query that gives these rows, with these column names and types. Far quicker to parse than VALUES."""
    by_column = list(zip(*rows, strict=True)) or [()] * len(columns)
    return "select " + ", ".join(
        f"unnest(from_json({literal(json.dumps(values, default=str))}, '[\"{kind}\"]')) as {identifier(name)}"
        for (name, kind), values in zip(columns.items(), by_column, strict=True)
    )


def query(file: Path, **values: object) -> str:
    return filled(_query_text(file), **values)


def filled(text: str, **values: object) -> str:
    """SQL with each `getvariable('key')` replaced by its value."""
    return re.sub(r"getvariable\('(\w+)'\)", lambda match: literal(values[match[1]]), text)


@cache
def _query_text(file: Path) -> str:
    return file.read_text(encoding="utf-8")
