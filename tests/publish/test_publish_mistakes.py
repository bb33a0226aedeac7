"""A user's mistake, or a place that others use too, loses nothing."""

import os
import tempfile
from pathlib import Path

import pytest
from publishing import KINDS, RELATIONS, Target, fill, process, publish_as

from warehouse.errors import TeitenError
from warehouse.publish import publish


@pytest.mark.parametrize("kind", KINDS)
def test_copy_is_replaced_only_by_its_own_warehouse_unless_taken_over(target, source):
    target.publish(source, warehouse_id="ours")
    with pytest.raises(TeitenError, match=r"another warehouse.*--take-over"):
        target.publish(fill(source, 2), warehouse_id="theirs")
    assert target.edition() == 1
    target.publish(source, warehouse_id="theirs", take_over=True)
    target.publish(fill(source, 3), warehouse_id="theirs")
    assert target.edition() == 3


@pytest.mark.parametrize("kind", KINDS)
def test_empty_warehouse_never_replaces_a_copy_that_it_did_not_make(target, source):
    with pytest.raises(TeitenError, match="warehouse is empty"):
        target.publish(fill(source, 2), warehouse_id="typo", is_empty=True, take_over=True)
    assert target.edition() == 1


@pytest.mark.parametrize("kind", ["duckdb", "postgresql", "parquet", "xlsx"])
def test_copy_of_the_first_release_has_no_mark_and_can_be_replaced(target, source, kind, request):
    target.publish(source, warehouse_id="forgotten")
    if kind == "duckdb":
        source.execute(f"attach '{target.location}'; alter table out._teiten_published drop mark; detach out")
    elif kind == "postgresql":
        request.getfixturevalue("server").execute("alter table teiten._teiten_published drop mark")
    elif kind == "parquet":
        manifest = target.location / "current" / "_teiten.json"
        manifest.write_text("".join(line for line in manifest.read_text().splitlines() if '"mark"' not in line))
    else:
        import zipfile

        with zipfile.ZipFile(target.location, "a") as archive:
            archive.comment = archive.comment.splitlines()[0]
    with pytest.raises(TeitenError, match="warehouse is empty"):
        target.publish(source, warehouse_id="typo", is_empty=True)
    target.publish(fill(source, 2), warehouse_id="ours")
    assert target.edition() == 2


@pytest.mark.parametrize("kind", ["postgresql"])
def test_database_with_a_publication_for_all_tables_takes_old_and_new_tables(target, source, server):
    server.execute(
        "create unique index mine on teiten.regions (name); alter table teiten.regions alter name set not null"
    )
    server.execute("alter table teiten.regions replica identity using index mine")
    server.execute("create publication everything for all tables")
    try:
        for edition in (2, 3):
            target.publish(
                fill(source, edition).execute("create or replace table extra as select 1 n"), [*RELATIONS, "extra"]
            )
    finally:
        server.execute("drop publication everything")
    assert target.edition() == 3
    assert server.execute("select relreplident from pg_class where relname = 'regions'").fetchall() == [("i",)]


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can act as two accounts")
@pytest.mark.parametrize(
    ("kind", "name", "mode"), [("duckdb", "a.duckdb", 0o2775), ("parquet", "a", 0o775), ("csv", "a", 0o777)]
)
def test_two_accounts_take_turns_in_a_shared_folder(kind, name, mode):
    with tempfile.TemporaryDirectory() as folder:  # not under tmp_path, which other accounts cannot enter
        os.chown(folder, 0, 5678)
        os.chmod(folder, mode)
        target = Target(kind, Path(folder, name))
        for edition, account in enumerate((1234, 1235, 1234, 1235), start=1):
            if edition == 2:  # as if the first account's next run had been killed
                area = Path(folder, ".a.duckdb.teiten-staging" if kind == "duckdb" else "a/.current.teiten-staging")
                (area / "half").mkdir(parents=True)
                for path in (area / "half", area):
                    os.chown(path, 1234, 1234)
            with process(publish_as, target, edition, account, 5678) as child:
                assert child.recv().startswith(folder)
            assert target.edition() == edition
        assert not list(Path(folder).rglob("*teiten-staging*"))
        assert len(list(Path(folder).glob("a/versions/*"))) <= 2


def test_advice_on_a_malformed_url_arrives_whole(source):
    with pytest.raises(TeitenError) as caught:
        publish(source, RELATIONS, "postgresql://me:p@ss@127.0.0.1/health")
    assert "Cannot publish to postgresql://me:***@127.0.0.1/health:" in str(caught.value)
    assert "Write postgresql://user:password@host:port/database, and percent-encode any @" in str(caught.value)
