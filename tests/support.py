"""What the tests share, other than fixtures."""

import itertools
import os
import subprocess
import sys
import textwrap
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest
from typer.testing import CliRunner

from warehouse.cli import app

ROOT = Path(__file__).resolve().parents[1]
REAL = Path(os.environ.get("REAL_DATA", ROOT.parent / "shared" / "real"))
# CI runs extra seeds and crash scenarios. Each kind of check also runs at least once without it.
EXHAUSTIVE = bool(os.environ.get("CI"))
_serial = itertools.count(1)
_drafts = {}


def in_ci(*cases):
    """Cases of a parametrized test that are marked `exhaustive`. A tuple is one case with several arguments."""
    return [
        pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.exhaustive) for case in cases
    ]


def write(db, text, name=None):
    """A file beside the warehouse, from indented text."""
    path = db.path.parent / (name or f"file-{next(_serial)}.csv")
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def load(db, *texts, **options):
    return db.load([write(db, text) for text in texts], **options)


def client(db):
    """A plain DuckDB connection, as a user's own program would have."""
    return _drafts[db.path].cursor() if db.path in _drafts else duckdb.connect(db.path, read_only=True)


def rows(db, query):
    with client(db) as connection:
        return connection.execute(query).fetchall()


@contextmanager
def draft(db, *, save=False):
    """Calls share one open copy of the warehouse, since opening and saving take half the time of a small load.

    Only the API, `client` and `rows` see the copy, and `as_of` has no effect on it. In CI each call opens and saves.
    """
    if EXHAUSTIVE:
        yield db
        return
    with db._session.open(write=True, dry_run=not save) as _drafts[db.path]:
        try:
            yield db
        finally:
            del _drafts[db.path]


def cli(db, *arguments, stdin=None):
    """A command in this process. The result has `exit_code`, `stdout` and `stderr`."""
    assert db.path not in _drafts, "a command would not see the draft"
    return CliRunner().invoke(app, [*map(str, arguments), "--db", str(db.path)], input=stdin, catch_exceptions=False)


def start(db, *arguments, program=("-m", "warehouse"), **options):
    """A command in a process of its own."""
    return subprocess.Popen(
        [sys.executable, *program, *map(str, arguments), "--db", str(db.path)],
        cwd=db.path.parent,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **options,
    )


def edit(db, statement):
    """As another program would, behind teiten's back."""
    with duckdb.connect(db.path) as connection:
        connection.execute(statement)
