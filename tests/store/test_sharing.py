"""A warehouse that other processes have open. Writers work on a copy, so they and readers never wait."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager

import duckdb
import pytest
from support import cli, in_ci, load, rows, start, write

import warehouse
from warehouse.operations import backup

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows replaces no open file")

_CLIENT = """import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
print("open", flush=True)
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)"""
TOTAL = "select sum(cases)::int from area_reports"


def week(number, cases=1):
    return f"region,disease,week,cases\n13,influenza,2015-W{number:02},{cases}"


@contextmanager
def client(path, mode):
    """Another program with the file open. Yields a function that runs a query there, with the `process`."""
    command = [sys.executable, "-c", _CLIENT, path, mode]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        assert process.stdout.readline() == "open\n"
        ask.process = process
        yield ask


def can_write(path):
    script = "import duckdb, sys; duckdb.connect(sys.argv[1])"
    return not subprocess.run([sys.executable, "-c", script, path], capture_output=True).returncode


def leave_log(path, statement):
    with client(path, "write") as ask:
        ask(statement)
        ask.process.kill()
    assert os.path.getsize(f"{path}.wal")


def test_open_reader_does_not_hold_up_a_writer_and_keeps_its_version(db):
    load(db, week(1))
    with client(db.path, "read") as ask:
        warehouse.connect(db.path, wait=0).load(write(db, week(2, 10)))
        assert ask(TOTAL) == "[(1,)]"
    assert rows(db, TOTAL) == [(11,)]


def test_writer_does_not_hold_up_a_reader_and_shows_nothing_until_it_ends(db):
    load(db, week(1))
    with db._session.open(write=True):
        load(db, week(2, 10))
        assert start(db, "sql", TOTAL, "--wait", 0, "--format", "csv").communicate()[0].split()[-1] == "1"
    assert rows(db, TOTAL) == [(11,)]


def test_foreign_writer_is_waited_for_and_its_work_is_kept(db):
    with client(db.path, "write") as ask:
        with pytest.raises(warehouse.LockedError, match=f"PID {ask.process.pid}"):
            warehouse.connect(db.path, wait=0.1).load(write(db, week(1)))
        run = start(db, "load", write(db, week(1)))
        assert "Waiting" in run.stderr.readline()
        ask("create table mine as select 7")
        ask.process.kill()
    assert run.wait() == 0, run.communicate()
    assert rows(db, f"from mine, ({TOTAL})") == [(7, 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a lock that outlasts other handles")
def test_foreign_writer_is_kept_out_until_the_copy_is_in_place(db):
    with db._session.open(write=True):
        reader = threading.Thread(target=warehouse.connect(db.path).loads)
        reader.start()
        reader.join()
        db.path.read_bytes()
        assert not can_write(db.path)
    assert can_write(db.path)


def test_backup_keeps_a_foreign_writer_out_after_it_has_copied(db, tmp_path, monkeypatch):
    seen, put_in_place = [], backup.put_in_place
    monkeypatch.setattr(backup, "put_in_place", lambda *paths: (seen.append(can_write(db.path)), put_in_place(*paths)))
    db.backup(tmp_path / "backup.duckdb")
    assert seen == [False]


def test_writers_take_turns_and_none_is_lost(db):
    runs = [start(db, "load", write(db, week(number, 10**number)), "--wait", 120) for number in (1, 2, 3)]
    assert [run.communicate() and run.returncode for run in runs] == [0, 0, 0]
    assert rows(db, TOTAL) == [(1110,)]


def test_writer_gives_up_on_another_with_the_code_for_a_lock(db):
    with db._session.open(write=True):
        run = start(db, "load", write(db, week(1)), "--wait", 0)
        assert "another teiten command" in run.communicate()[1]
    assert run.returncode == 4


def test_log_of_another_program_is_folded_in_once(db):
    db.sql("create table mine (n int)", write=True)
    leave_log(db.path, "insert into mine values (7)")
    assert db.sql("from mine")["n"].tolist() == [7]
    load(db, week(1))
    assert not os.path.exists(f"{db.path}.wal")
    assert rows(db, f"from mine, ({TOTAL})") == [(7, 1)]


def test_calls_work_beside_the_callers_own_connection_and_see_the_newest_file(db):
    load(db, week(1))
    with duckdb.connect(db.path, read_only=True) as own:
        load(db, week(2, 10))
        db.refresh()
        assert db.sql(TOTAL).iloc[0, 0] == 11
        assert own.execute(TOTAL).fetchall() == [(1,)]


def test_callers_own_connection_for_writing_is_named(db):
    with duckdb.connect(db.path), pytest.raises(warehouse.LockedError, match="in this process"):
        warehouse.connect(db.path, wait=0).load(write(db, week(1)))


def test_mode_owner_access_list_and_link_survive(db, tmp_path):
    link = tmp_path / "link.duckdb"
    link.symlink_to(db.path)
    db.path.chmod(0o640)
    if not os.getuid():
        os.chown(db.path, 12345, 54321)
    if shutil.which("setfacl"):
        subprocess.run(["setfacl", "-m", "u:23456:r", db.path], check=False)

    def rights():
        found = db.path.stat()
        listed = sys.platform == "linux" and [os.getxattr(db.path, name) for name in os.listxattr(db.path)]
        return found.st_mode, found.st_uid, found.st_gid, listed

    before = rights()
    warehouse.connect(link).load(write(db, week(1)))
    assert link.is_symlink()
    assert (rights(), rows(db, TOTAL)) == (before, [(1,)])


def test_no_room_for_the_copy_is_named_and_changes_nothing(db):
    import resource

    before = db.path.read_bytes()
    run = start(
        db, "load", write(db, week(1)), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5,) * 2)
    )
    assert "MB of free disk space. Nothing was changed." in run.communicate()[1]
    assert (run.returncode, db.path.read_bytes()) == (1, before)


def test_commands_with_nothing_to_write_take_no_turn_and_so_make_no_copy(db, tmp_path, monkeypatch):
    monkeypatch.setattr("warehouse.operations.inbox.QUIET", 0)
    (tmp_path / "inbox").mkdir()
    file = shutil.move(write(db, week(1)), tmp_path / "inbox")
    db.update(tmp_path / "inbox")
    with warehouse.connect(db.path)._session.open(write=True):
        for command in (["update", tmp_path / "inbox"], ["load", file], ["refresh"], ["init"]):
            assert cli(db, *command, "--wait", 0).exit_code == 0, command


def test_dry_run_and_a_refused_file_leave_the_very_file(db):
    before = db.path.stat()
    db.load(write(db, week(1)), dry_run=True)
    with pytest.raises(warehouse.RefusedError):
        load(db, week(1, -1))
    assert (db.path.stat().st_ino, db.path.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert [path.name for path in db.path.parent.iterdir() if path.suffix != ".csv"] == [db.path.name]


@pytest.mark.parametrize(
    "name", ["main.duckdb", "a,b'c\".duckdb", *in_ci("memory.duckdb", "週報 2015.v2.duckdb", "plain")]
)
def test_any_file_name_will_do(db, tmp_path, name):
    named = warehouse.connect(shutil.copy(db.path, tmp_path / name))
    named.load(write(db, week(1)))
    named.refresh(publish=tmp_path / "copy.duckdb")
    assert named.sql(TOTAL).iloc[0, 0] == 1
