"""What the tests of the reader share."""

from contextlib import contextmanager
from dataclasses import dataclass
from unittest import mock

import duckdb
import pytest
import support

from warehouse import RefusedError, Warehouse
from warehouse.store import builder
from warehouse.store.database import Connection, configured, cursor_of, see_internals
from warehouse.store.database_file import SETTINGS
from warehouse.store.location import Location

AREAS = "select region, period, sum(cases) from area_reports join weeks using (start_date) group by all order by all"
_AS_WRITTEN = """(from loaded_reports join reporters using (reporter_key) join cells using (cell)
    join weeks using (start_date) where has_total)"""
# The sentinels' reports, for a test in which no load revises another. Unlike the view, the tables need no build.
WRITTEN = "reports" if support.EXHAUSTIVE else _AS_WRITTEN
REPORTS = f"select sentinel_id, period, sex, age_group, cases from {WRITTEN} order by all"
# These views take longer to query without the derived tables than those take to build.
_SLOW_VIEWS = ("from reports", "sentinel_weeks", "area_weekly", "area_cases", "report_issues")


@dataclass(frozen=True)
class _OpenLocation(Location):
    connection: Connection = None

    @contextmanager
    def reading(self):
        with cursor_of(self.connection) as cursor:
            yield cursor

    def writing(self, weeks="iso", *, dry_run=False):
        assert not dry_run, "a dry run needs the fixture saved_db"
        return self.reading()


class OpenWarehouse(Warehouse):
    """A warehouse that stays open. A load runs the five stages, but neither copies the file nor builds derived tables.

    Those two take most of a small load's time. The derived tables are built when a query needs them.
    """

    def __init__(self, path):
        self.connection = see_internals(configured(duckdb.connect(path, config={**SETTINGS, "threads": 1})))
        super().__init__(_OpenLocation(path, connection=self.connection))

    def close(self):
        self.connection.execute("pragma disable_checkpoint_on_shutdown").close()

    def load(self, *paths, **options):
        with mock.patch.object(builder, "build"):
            return super().load(*paths, **options)

    def sql(self, query, **options):
        if options or any(view in query for view in _SLOW_VIEWS):
            builder.build(self.connection)
        return super().sql(query, **options)

    def rows(self, query):
        if any(view in query for view in _SLOW_VIEWS):
            builder.build(self.connection)
        return self.connection.execute(query).fetchall()


def opened(db):
    """The warehouse, to use in a `with`. In CI it is left as it is, so that each load goes the whole way."""
    return db if support.EXHAUSTIVE else OpenWarehouse(db.path)


def rows(db, query):
    return db.rows(query) if isinstance(db, OpenWarehouse) else support.rows(db, query)


def refusal(db, source, **options):
    """The message for a text or a path, once it is clear that nothing was stored."""
    before = rows(db, "select count(*) from loads")
    with pytest.raises(RefusedError) as caught:
        db.load(support.write(db, source) if isinstance(source, str) else source, **options)
    assert rows(db, "select count(*) from loads") == before
    return str(caught.value)
