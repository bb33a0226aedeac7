"""A user's mistake, a signal or a damaged file loses nothing."""

import gzip
import os
import pty
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest
from support import ROOT, cli, load, rows, start

import warehouse

AREA = "region,disease,week,cases\n13,influenza,2015-W05,7"
ENDLESS = "select sum(hash(range)) from range(1000000000000)"


def scratch_in(folder):
    return list(folder.glob(".teiten-scratch-*"))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_refresh_of_a_mistyped_path_makes_nothing(tmp_path):
    result = cli(warehouse.connect(tmp_path / "typo.duckdb"), "refresh", "--publish", tmp_path / "copy.duckdb")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "There is no warehouse" in result.stderr


@pytest.mark.parametrize(
    "query",
    [
        "copy weeks to '{path}'",
        "COPY (select 'é' as x) /* to */ TO 'teiten.duckdb' (format csv, use_tmp_file false)",
        "copy weeks to teiten.duckdb",
        'copy weeks to "teiten.duckdb"',
        "copy weeks to $$./teiten.duckdb$$",
        "copy weeks to'teiten.duckdb.wal'",
        "copy weeks to 'link.csv'",
        "set variable name = 'teiten'; copy weeks to (getvariable('name') || '.duckdb')",
        "explain analyze copy weeks to '{path}'",
        "copy weeks to '.' (partition_by week, overwrite)",
        "set enable_profiling = 'json'; set profile_output = '{path}'; select 1",
    ],
)
def test_sql_never_writes_over_the_warehouse(db, monkeypatch, query):
    monkeypatch.chdir(db.path.parent)
    db.path.with_name("link.csv").symlink_to(db.path)
    before = db.path.read_bytes()
    with pytest.raises(warehouse.TeitenError, match="would destroy the warehouse"):
        db.sql(query.format(path=db.path))
    assert db.path.read_bytes() == before


def test_sql_still_exports_elsewhere(db, monkeypatch):
    monkeypatch.chdir(db.path.parent)
    db.sql("copy (select 'teiten.duckdb;' as name) to 'one.csv'; copy (select 2 as n) to ? ; -- done", ["two.csv"])
    db.sql("copy (select 1 as a, 2 as b) to 'parts' (partition_by a, overwrite)")
    assert db.sql("from 'one.csv', 'two.csv', 'parts/*/*.csv'").to_numpy().tolist() == [["teiten.duckdb;", 2, 2, 1]]
    with pytest.raises(warehouse.TeitenError, match="would destroy"):
        db.sql("copy weeks to ?", ["teiten.duckdb"])


@pytest.mark.exhaustive
def test_two_readers_spill_to_folders_of_their_own(db):
    query = "select sum(n) as total from (select count(*) as n from range(3000000) group by md5(range::varchar))"
    readers = [start(db, "sql", query, "--memory-limit", "100MB", "--format", "csv") for _ in range(2)]
    assert [reader.communicate() for reader in readers] == [("total\n3000000\n", "")] * 2
    folders = {db.sql("select current_setting('temp_directory')").iloc[0, 0] for _ in range(2)}
    assert len(folders) == 2
    assert [path.name for path in db.path.parent.iterdir()] == ["teiten.duckdb"]


def test_warehouse_opens_although_opening_it_must_spill(db):
    with duckdb.connect(db.path) as writer:  # It leaves a log of 150 MB, as a run that is killed may.
        writer.execute("set wal_autocheckpoint = '1GB'; pragma disable_checkpoint_on_shutdown")
        writer.execute("create table mine (words varchar)")
        for _ in range(30):
            writer.execute("insert into mine select repeat(md5(random()::varchar), 16) from range(10000)")
    assert warehouse.connect(db.path, memory_limit="100MB").sql("select count(*) from mine").iloc[0, 0] == 300_000
    assert scratch_in(db.path.parent) == []


def test_upgrade_that_does_not_fit_names_the_remedy_and_loses_nothing(db):
    load(db, AREA)
    with duckdb.connect(db.path) as writer:
        writer.execute("update settings set value = 'earlier' where setting = 'definition'")
    with pytest.raises(warehouse.TeitenError, match="Raise --memory-limit"):
        warehouse.connect(db.path, memory_limit="8MB").init()
    assert rows(db, "select cases from area_weekly where region = 'JP-13'") == [(7,)]


def test_threads_read_at_once(db):
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda _: len(warehouse.connect(db.path).sql("from regions")), range(12))
    assert set(counts) == {48}
    assert scratch_in(db.path.parent) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_in_a_query_ends_it_with_one_line(db, number):
    started = db.path.with_name("started.csv")
    query = f"copy (select 1) to '{started}'; {ENDLESS}"
    process = start(db, "sql", query, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(started.exists)
    time.sleep(0.3)
    process.send_signal(number)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 128 + number
    assert errors == f"Error: Stopped by {number.name}. What was not yet saved is undone.\n"
    assert scratch_in(db.path.parent) == []


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_patients_rows_do_not_stay_in_the_temporary_folder(db, new_db, tmp_path, monkeypatch, number):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    process = start(db, "load", "/dev/stdin", stdin=subprocess.PIPE)
    process.stdin.write("study,region,name\n" + "city,13,A Patient\n" * 300_000)
    process.stdin.flush()

    def copies():
        return [path for path in tmp_path.rglob("*") if path.is_file() and b"A Patient" in path.read_bytes()]

    wait_until(copies)
    start(new_db(), "sql", "select 1").communicate()
    assert copies(), "the folder of a living run must stay"
    assert scratch_in(tmp_path)[0].stat().st_mode & 0o077 == 0
    process.send_signal(number)
    process.communicate()
    assert bool(copies()) == (number == signal.SIGKILL)
    start(db, "sql", "select 1").communicate()
    assert list(tmp_path.iterdir()) == scratch_in(db.path.parent) == []


def test_new_warehouse_and_the_copy_being_written_are_for_their_owner_alone(db):
    with db._session.open(write=True):
        [area] = db.path.parent.glob(".*-staging")
        assert (db.path.stat().st_mode & 0o777, area.stat().st_mode & 0o777) == (0o600, 0o700)


@pytest.fixture(scope="module")
def with_large_table(tmp_path_factory):
    """Made from nothing, so that its blocks have the usual size."""
    db = warehouse.connect(tmp_path_factory.mktemp("large") / "teiten.duckdb")
    db.init()
    db.sql("create table mine as select hash(range) as n from range(400000)", write=True)
    return db


@pytest.mark.parametrize("lost", [1, 300_000, 2 * 262_144])
def test_warehouse_that_has_lost_its_end_is_refused_and_left_alone(new_db, with_large_table, lost):
    db = new_db(with_large_table)
    os.truncate(db.path, db.path.stat().st_size - lost)
    before = db.path.read_bytes()
    for action in (db.status, lambda: load(db, AREA), lambda: db.backup(db.path.with_name("copy.duckdb"))):
        with pytest.raises(warehouse.TeitenError, match=r"damaged|cannot be opened"):
            action()
    assert db.path.read_bytes() == before


def test_warehouse_that_has_shrunk_is_not_taken_for_damaged(new_db, with_large_table):
    db = new_db(with_large_table)
    db.sql("drop table mine", write=True)
    load(db, AREA)
    assert rows(db, "select cases from area_reports") == [(7,)]


def test_backup_is_a_whole_private_warehouse_with_the_steps_still_in_the_log(db, tmp_path):
    load(db, AREA)
    with duckdb.connect(db.path) as connection:
        connection.execute("pragma disable_checkpoint_on_shutdown; create table mine as select 5 as n")
    assert cli(db, "backup", tmp_path / "saved.duckdb").exit_code == 0
    assert [(path.name, path.stat().st_mode & 0o777) for path in tmp_path.iterdir()] == [("saved.duckdb", 0o600)]
    saved = warehouse.connect(tmp_path / "saved.duckdb")
    assert rows(saved, "select cases, n from area_reports, mine") == [(7, 5)]
    assert "replaces nothing" in cli(db, "backup", saved.path).stderr
    assert "replaces nothing" in cli(db, "backup", db.path).stderr


def test_backup_of_a_warehouse_with_a_damaged_block_is_refused(new_db, with_large_table, tmp_path):
    db = new_db(with_large_table)
    [(block,)] = rows(db, "select max(block_id) from pragma_storage_info('mine')")
    with db.path.open("r+b") as file:
        file.seek(3 * 4096 + block * 262_144 + 1000)
        file.write(b"a stray write")
    with pytest.raises(warehouse.TeitenError, match="No backup was made"):
        db.backup(tmp_path / "saved.duckdb")
    assert list(tmp_path.iterdir()) == []


def test_backup_leaves_an_earlier_release_as_it_is(tmp_path):
    before = gzip.decompress((ROOT / "tests" / "releases" / "1.0.0.duckdb.gz").read_bytes())
    (tmp_path / "old.duckdb").write_bytes(before)
    saved = warehouse.connect(tmp_path / "old.duckdb").backup(tmp_path / "saved.duckdb")
    assert saved.read_bytes() == (tmp_path / "old.duckdb").read_bytes() == before


def test_code_page_932_console_gets_japanese_and_escapes_for_the_rest(db):
    screen, terminal = pty.openpty()
    command = ["env", "PYTHONIOENCODING=cp932", f"PYTHONPATH={ROOT}", sys.executable, "-m", "warehouse"]
    query = "select local_name, 'Thüringen' as name from regions where region = 'JP-13'"
    subprocess.run([*command, "sql", query, "--db", db.path], stdout=terminal, stderr=terminal, check=True)
    assert os.read(screen, 4096).decode("cp932").split()[-2:] == ["東京都", "Th\\xfcringen"]
