"""Keeping a user's SQL from writing a file over the warehouse, which DuckDB allows even when it is read-only."""

import os
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb

from warehouse.errors import TeitenError
from warehouse.store.database import Connection, column, file_of, log_of

# Besides `copy`, these can name a file to write: a profile or a log.
_SETTINGS = ("set", "pragma", "call")
_CLEARING = {"overwrite", "overwrite_or_ignore"}


def statements(text: str) -> list[str]:
    """The statements of a text, so that each can be checked just before it runs."""
    data = text.encode()
    ends = [start for start, kind in duckdb.tokenize(text) if kind.name == "operator" and data[start:][:1] == b";"]
    texts = (data[start + 1 : end].decode() for start, end in pairwise([-1, *ends, len(data)]))
    return [each for each in texts if duckdb.tokenize(each)]


def refuse_overwriting(connection: Connection, warehouse: Path, statement: str, parameters: Any) -> None:
    tokens = _tokens(statement)
    words = [_word(token) for token in tokens]
    paths = [path for target in _targets(tokens, words) for path in _paths(connection, target, parameters)]
    for path in paths:
        files = filter(None, (warehouse, file_of(connection)))  # With --write, the second is the copy.
        if any(_overwrites(path, file, clears_folder=bool(_CLEARING & set(words))) for file in files):
            raise TeitenError(f"Writing to {path} would destroy the warehouse. Choose another path.")


def _tokens(statement: str) -> list[str]:
    """Each with the spaces and comments that follow it."""
    data = statement.encode()
    starts = [start for start, _ in duckdb.tokenize(statement)]
    return [data[start:end].decode() for start, end in pairwise([*starts, len(data)])]


def _word(token: str) -> str:
    return (token.replace("/*", " ").replace("--", " ").split() or [""])[0].lower()


def _targets(tokens: list[str], words: list[str]) -> Iterator[str]:
    """SQL expressions for the paths that the statement may write."""
    if words[0] in _SETTINGS and words[1:2] != ["variable"]:
        yield from (token for token in tokens if re.match(r"[eE]?'|\$\w*\$", token))
    if "copy" not in words:
        return
    depth, target = 0, None
    for token, word, following in zip(tokens, words, [*words[1:], ""], strict=True):
        depth += (word == "(") - (word == ")")
        if target is None:
            target = "" if word == "to" and not depth else None
            continue
        target += token
        # It is a string, a parameter, a name with dots, or an expression in brackets.
        if not depth and word not in (".", "$") and following != ".":
            yield target
            return


def _paths(connection: Connection, target: str, parameters: Any) -> list[Path]:
    """Where the target has a parameter, any of them may be the path."""
    if parameters and re.search(r"[?$]", target):
        names = list(parameters.values() if isinstance(parameters, Mapping) else parameters)
    elif re.match(r"[^'($]*$|\"", target):
        names = [target.strip().strip('"')]
    else:
        names = column(connection, f"select {target}\n")
    return [Path(os.path.expanduser(str(name).removeprefix("file://"))) for name in names if name]


def _overwrites(target: Path, warehouse: Path, *, clears_folder: bool) -> bool:
    if target.resolve() == log_of(warehouse.resolve()):
        return True
    protected = [warehouse, *(warehouse.resolve().parents if clears_folder else ())]
    return os.path.exists(target) and any(target.samefile(path) for path in protected)
