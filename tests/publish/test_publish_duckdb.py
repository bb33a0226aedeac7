import os

import duckdb
import pytest
from publishing import RELATIONS, fill, hold_open, process

from warehouse.errors import TeitenError
from warehouse.publish import publish

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows does not replace an open file")


@pytest.fixture
def kind():
    return "duckdb"


def run(path, statement):
    with duckdb.connect(path) as connection:
        return connection.execute(statement).fetchall()


def test_types_descriptions_and_storage_version_are_published(target, source):
    target.publish(source)
    columns = "select column_name, data_type, comment from duckdb_columns() where table_name in ('totals', 'nothing')"
    assert sorted(run(target.location, columns)) == [
        ("cases", "BIGINT", "All cases."),
        ("day", "DATE", None),
        ("order", "VARCHAR", None),
    ]
    assert run(target.location, "select comment from duckdb_tables() where table_name = 'totals'") == [("One row.",)]
    assert int.from_bytes(target.location.read_bytes()[12:20], "little") == 64  # the format of DuckDB 1.0


@posix_only
def test_publish_succeeds_while_another_process_reads_the_file(target, source):
    with process(hold_open, target.location, True) as reader:
        reader.recv()
        target.publish(fill(source, 2))
        reader.send("read")
        assert reader.recv() == [(1,)]
    assert target.edition() == 2


@posix_only
@pytest.mark.parametrize("statement", [None, "create table mine as select 1 n"])
def test_program_that_may_write_is_waited_for_since_its_log_would_not_fit_a_new_file(target, source, statement):
    with process(hold_open, target.location, False, statement) as writer:
        writer.recv()
        with pytest.raises(TeitenError, match=r"is held by .*PID"):
            publish(fill(source, 2), RELATIONS, target.location, wait=0.1)
        writer.send("read")
        assert writer.recv() == [(1,)]
    target.publish(source)
    assert target.edition() == 2
    assert not statement or run(target.location, "from mine") == [(1,)]


@posix_only
def test_log_that_a_dead_program_left_is_not_replayed_on_a_new_file(target, source):
    run(target.location, "pragma disable_checkpoint_on_shutdown; create table mine as select 1 n")
    with pytest.raises(TeitenError, match=r"out\.duckdb\.wal holds changes"):
        target.publish(fill(source, 2))
    assert (target.edition(), run(target.location, "from mine")) == (1, [(1,)])


def test_own_tables_views_and_indexes_survive(target, source):
    run(target.location, "create table mine as select 5 n; create index i on regions (name)")
    run(target.location, "create view latest as select edition, n from regions, mine")
    target.publish(fill(source, 2))
    assert run(target.location, "select *, (select index_name from duckdb_indexes()) from latest") == [(2, 5, "i")]


@pytest.mark.parametrize(
    ("change", "message"),
    [("create table extra (n int)", '"extra" is already there'), ("alter table regions add note text", '"note"')],
)
def test_own_table_or_column_in_the_way_is_refused(target, source, change, message):
    run(target.location, change)
    before = target.location.read_bytes()
    with pytest.raises(TeitenError, match=message):
        target.publish(source.execute("create table extra as select 1 n"), [*RELATIONS, "extra"])
    assert target.location.read_bytes() == before


def test_table_that_is_no_longer_published_goes(target, source):
    target.publish(source, ["regions"])
    assert run(target.location, "show tables") == [("_teiten_published",), ("regions",)]


def test_file_does_not_grow_with_each_publish(target, source):
    size = target.location.stat().st_size
    for _ in range(3):
        target.publish(source)
    assert target.location.stat().st_size <= 2 * size


@posix_only
def test_warehouse_is_refused_under_any_name(source, tmp_path):
    with fill(duckdb.connect(tmp_path / "w.duckdb"), 1) as warehouse:
        (tmp_path / "soft.duckdb").symlink_to("w.duckdb")
        (tmp_path / "hard.duckdb").hardlink_to(tmp_path / "w.duckdb")
        for name in ("w", "soft", "hard"):
            with pytest.raises(TeitenError, match="the warehouse itself"):
                publish(warehouse, RELATIONS, tmp_path / f"{name}.duckdb")
    with pytest.raises(TeitenError, match="did not publish this file"):
        publish(source, RELATIONS, tmp_path / "w.duckdb")


@posix_only
def test_link_to_the_published_file_stays_a_link(target, source, tmp_path):
    (tmp_path / "link.duckdb").symlink_to(target.location)
    publish(fill(source, 2), RELATIONS, tmp_path / "link.duckdb")
    assert (tmp_path / "link.duckdb").is_symlink()
    assert target.edition() == 2
