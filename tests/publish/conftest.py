import os
import shutil
from functools import cache

import duckdb
import pytest
from postgres_server import find_initdb, running_server
from publishing import Target, fill


def _unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and the PostgreSQL tests may not be skipped in CI")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def cluster():
    """The URL, without a database, of a throw-away PostgreSQL server. Each xdist worker starts its own."""
    if not (initdb := find_initdb()):
        _unavailable("initdb is neither on PATH nor under /usr/lib/postgresql")
    try:
        import psycopg  # noqa: F401
    except ImportError:
        _unavailable("psycopg is not installed")
    with running_server(initdb) as url:
        yield url


@pytest.fixture
def server(cluster):
    """A connection in autocommit mode, to a database with no schemas but its own."""
    import psycopg

    with psycopg.connect(f"{cluster}/postgres", autocommit=True) as connection:
        yield connection
        schemas = "select nspname from pg_namespace where nspname !~ '^(pg_|information_schema)'"
        for (schema,) in connection.execute(schemas).fetchall():
            connection.execute(psycopg.sql.SQL("drop schema {} cascade").format(psycopg.sql.Identifier(schema)))


@pytest.fixture
def source():
    """A warehouse at edition 1."""
    with duckdb.connect() as connection:
        yield fill(connection, 1)


@pytest.fixture(scope="session")
def first_edition(tmp_path_factory):
    """Where edition 1 was published for a kind of file target. Copying it is quicker than publishing again."""

    @cache
    def folder(kind, name):
        path = tmp_path_factory.mktemp("edition")
        with duckdb.connect() as connection:
            Target(kind, path / name).publish(fill(connection, 1))
        return path

    return folder


@pytest.fixture
def target(request, kind, first_edition, tmp_path):
    """A target of the parametrized kind that holds edition 1."""
    if kind == "postgresql":
        request.getfixturevalue("server")
        target = Target(kind, f"{request.getfixturevalue('cluster')}/postgres")
        target.publish(request.getfixturevalue("source"))
        return target
    name = f"out.{kind}" if kind in ("duckdb", "xlsx") else "out"
    # Without links, `current` becomes a directory, as it is on Windows.
    shutil.copytree(first_edition(kind, name), tmp_path, symlinks=kind != "folder without links", dirs_exist_ok=True)
    return Target(kind, tmp_path / name)
