"""What holds for every kind of target."""

import os
import stat
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb
import pytest
from publishing import (
    FILE_KINDS,
    KINDS,
    RELATIONS,
    Target,
    fill,
    process,
    publish_on_a_small_disk,
    publish_on_cue,
    publish_until_killed,
)
from support import in_ci

from warehouse.errors import TeitenError
from warehouse.publish import publish

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits and modes")


def assert_no_leftovers(folder):
    assert not list(folder.rglob("*.teiten-staging"))
    assert len(list(folder.glob("out/versions/*"))) <= 2


@pytest.mark.parametrize("kind", KINDS)
def test_later_release_can_add_a_column_and_a_table(target, source):
    fill(source, 2).execute(
        "alter table regions add column code varchar default '013'; create table extra as select 7 n"
    )
    target.publish(source, [*RELATIONS, "extra"])
    regions, extra, totals, nothing = target.read("regions", "extra", "totals", "nothing")
    assert target.edition() == 2
    assert (regions[0]["name"], regions[0]["code"]) == ("東京都", "013")
    assert (int(extra[0]["n"]), int(totals[0]["cases"]), nothing) == (7, 780, [])


@pytest.mark.parametrize("kind", KINDS)
def test_failure_in_the_last_table_leaves_the_old_version(target, source, tmp_path):
    fill(source, 2).execute("create view huge as select 9223372036854775807::hugeint + edition as n from regions")
    with pytest.raises(TeitenError, match="out of range"):
        target.publish(source, [*RELATIONS, "huge"])
    assert target.edition() == 1
    assert_no_leftovers(tmp_path)


@posix_only
@pytest.mark.parametrize("kind", ["duckdb", *in_ci("xlsx", "parquet", "folder without links", "postgresql")])
def test_kill_at_any_point_leaves_one_whole_version(target, source, tmp_path):
    with process(publish_until_killed, target, 2, None) as child:
        steps = child.recv()
    spread = range(0, len(steps), len(steps) // 6)
    around_switches = [i + after for i, name in enumerate(steps) if name in ("rename", "commit") for after in (0, 1)]
    standing, outcomes = 2, set()
    for edition, step in enumerate(sorted({*spread, *around_switches, len(steps) - 1}), start=3):
        with process(publish_until_killed, target, edition, step) as child, suppress(EOFError):
            child.recv()
        found = target.edition()
        assert found in (standing, edition), f"killed before step {step}"
        outcomes.add(found == edition)
        standing = found
    assert outcomes == {False, True}

    target.publish(source)
    assert target.edition() == 1
    assert_no_leftovers(tmp_path)


@posix_only
@pytest.mark.parametrize("kind", ["duckdb", "xlsx", "parquet", "csv"])
def test_full_disk_is_an_error_and_leaves_the_old_version(target, kind, tmp_path):
    limits, rows = [0, 20_000], 2_000
    if kind == "duckdb":  # room to copy the old file, but not to write the new rows into it
        limits, rows = [*limits, target.location.stat().st_size + 4096], 100_000
    for limit in limits:
        with process(publish_on_a_small_disk, target, 2, rows, limit) as child:
            assert "File too large" in child.recv()
        assert target.edition() == 1
        assert_no_leftovers(tmp_path)


@posix_only
@pytest.mark.parametrize("kind", ["duckdb", "xlsx", "parquet", "postgresql"])
def test_two_publishes_at_once_both_succeed(target, tmp_path):
    with ExitStack() as stack:
        children = [stack.enter_context(process(publish_on_cue, target, edition)) for edition in (2, 3)]
        assert [child.recv() for child in children] == ["ready", "ready"]
        for child in children:
            child.send("go")
        assert all(child.recv() for child in children)
    assert target.edition() in (2, 3)
    assert_no_leftovers(tmp_path)


@posix_only
@pytest.mark.parametrize("kind", FILE_KINDS)
def test_file_permissions_survive(target, source):
    location = target.location
    paths = [location] if location.is_file() else [location / "current", *(location / "current").rglob("*")]
    for path in paths:
        path.chmod(0o750 if path.is_dir() else 0o640)
        if os.geteuid() == 0:
            os.chown(path, 1234, 5678)

    def permissions():
        return [(stat.S_IMODE(s.st_mode), s.st_uid, s.st_gid) for s in map(Path.stat, paths)]

    before = permissions()
    target.publish(fill(source, 2))
    assert (target.edition(), permissions()) == (2, before)


@pytest.mark.parametrize("name", ["mine.duckdb", "mine.xlsx", "mine"])
def test_own_file_at_the_target_is_refused_and_kept(source, tmp_path, name):
    (tmp_path / name).write_text("my notes")
    with pytest.raises(TeitenError, match=r"did not publish|is a file"):
        publish(source, RELATIONS, tmp_path / name)
    assert (tmp_path / name).read_text() == "my notes"


@pytest.mark.parametrize(("kind", "name"), [("duckdb", "a.duckdb"), ("xlsx", "a.XLSX"), ("csv", "a")])
def test_read_only_warehouse_publishes_to_an_awkward_new_path(tmp_path, kind, name):
    fill(duckdb.connect(tmp_path / "w.duckdb"), 1).close()
    target = Target(kind, tmp_path / "it's [週報]" / "edition=9" / name)
    with duckdb.connect(tmp_path / "w.duckdb", read_only=True) as source:
        assert target.publish(source).startswith(str(target.location))
    assert target.edition() == 1


@pytest.mark.parametrize("kind", ["csv"])
def test_only_committed_rows_are_published(target, source):
    source.execute("begin; update regions set edition = 2")
    target.publish(source)
    source.commit()
    assert target.edition() == 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.duckdb", {"file_format": "csv"}, "--file-format applies only to a folder"),
        ("a.xlsx", {"file_format": "parquet"}, "--file-format applies only to a folder"),
        ("a.duckdb", {"schema": "s"}, "--schema applies only to PostgreSQL"),
        ("a", {"schema": "s"}, "--schema applies only to PostgreSQL"),
        ("a", {"file_format": "orc"}, "Use parquet or csv"),
        ("a.csv", {}, "name a folder and add --file-format csv"),
        ("s3://bucket/a", {}, "not a target"),
        ("", {}, "not a target"),
    ],
)
def test_target_or_option_that_does_not_apply_is_an_error(source, tmp_path, monkeypatch, name, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(TeitenError, match=message):
        publish(source, RELATIONS, name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("relations", "message"), [([], "no tables"), (["absent"], '"absent"'), (["lists"], r"lists.x is INTEGER\[\]")]
)
def test_what_cannot_be_published_is_named(source, tmp_path, relations, message):
    source.execute("create table lists as select [1] as x")
    with pytest.raises(TeitenError, match=message):
        publish(source, relations, tmp_path / "out")


def test_import_is_light_and_a_missing_psycopg_names_the_extra():
    script = """
import sys
import warehouse
before = set(sys.modules)
from warehouse.publish import publish
assert not {"duckdb", "filelock"} & (set(sys.modules) - before)
assert not {"pandas", "psycopg", "xlsxwriter"} & set(sys.modules)
sys.modules["psycopg"] = None
publish(None, ["estimates"], "postgresql://")
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    message = done.stderr.splitlines()[-1]
    assert "postgres extra" in message and 'pip install "psycopg[binary]"' in message
