"""Each step that writes, cut short in a real process: the warehouse holds all of it or none, and a rerun ends it."""

import multiprocessing
import os
import shutil
import signal
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest
from support import load, write
from tiny_network import INSTITUTIONS, POPULATIONS, reports

import warehouse
from warehouse.errors import TeitenError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals and file size limits")

NAME = "teiten.duckdb"
WRITING_CALLS = {"execute", "executemany", "commit", "close", "__exit__", "rename", "replace", "link", "unlink"}
AREA_VIEWS = ("area_weekly", "alerts")
FINISHED, SAID_WHY = 0, 1


def contents(folder):
    """A digest of each table and view, apart from times and the record of attempts. None if there is no warehouse."""
    if not (folder / NAME).exists():
        return None
    with duckdb.connect(folder / NAME, read_only=True) as connection:
        tables = connection.execute(
            """select table_name, string_agg('"' || column_name || '"', ', ' order by column_index)
            from duckdb_columns() semi join duckdb_tables() using (table_oid)
            where data_type != 'TIMESTAMP' and column_name != 'run_id' and not starts_with(table_name, 'stored_')
            group by all"""
        ).fetchall()
        digests = [
            f"select '{name}', sum(hash({columns}))::varchar from {name}"
            + " where outcome = 'succeeded'" * (name == "refresh_runs")
            + " where setting != 'warehouse_id'" * (name == "settings")
            for name, columns in tables
        ]
        # The stored rows follow in a transaction of their own, and these views must be right with or without them.
        if "loads" in dict(tables):
            digests += [f"select '{name} rows', sum(hash({name}))::varchar from {name}" for name in AREA_VIEWS]
        views = "select view_name, column_count::varchar from duckdb_views() where not internal"
        return dict(connection.execute(" union all ".join([*digests, views])).fetchall())


@dataclass
class Step:
    """A verb of the API, and a folder as it stands before it."""

    origin: Path
    verb: str
    arguments: tuple = ()

    def run(self, folder):
        getattr(warehouse.connect(folder / NAME), self.verb)(*self.arguments)

    def copy(self, folder):
        return shutil.copytree(self.origin, folder)


def at_each_writing_call(action):
    def watch(_frame, event, function):
        if event == "c_call" and function.__name__ in WRITING_CALLS:
            owner = function.__module__ or type(function.__self__).__module__
            if "duckdb" in owner or owner == "posix":
                action()

    sys.setprofile(watch)


def rehearse(step, folder):
    """Run the step to its end, and return the sizes of the folder's files before each call."""
    sizes = []
    at_each_writing_call(lambda: sizes.append({file.name: file.stat().st_size for file in os.scandir(folder)}))
    try:
        step.run(folder)
    finally:
        sys.setprofile(None)
    return sizes


def kill_before_call(number):
    calls = iter(range(number, -1, -1))
    at_each_writing_call(lambda: next(calls) or os.kill(os.getpid(), signal.SIGKILL))


def fail_writes_beyond(size):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def kill_in_a_write_beyond(size):
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    fail_writes_beyond(size)


def suffer(step, folder, mishap, argument):
    """The exit code of a process that meets the mishap during the step, and its traceback, if any."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            mishap(argument)
            step.run(folder)
            os._exit(FINISHED)
        except TeitenError:
            os._exit(SAID_WHY)
        except BaseException:
            os.write(writer, traceback.format_exc().encode())
        finally:
            os._exit(2)
    os.close(writer)
    with open(reader) as pipe:
        fault = pipe.read()
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), fault


@pytest.fixture(scope="module")
def apart():
    """Calls a function in a process that has no threads, so that it can fork, and that keeps its imports."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield lambda *call: pool.submit(*call).result()


@pytest.fixture(scope="module", params=["load", "refresh", "create", "migrate in place", "upgrade"])
def step(request, new_db, tmp_path_factory):
    if request.param in ("create", "migrate in place"):
        folder = tmp_path_factory.mktemp("origin")
        if request.param == "migrate in place":
            with duckdb.connect(folder / NAME) as connection:
                connection.execute("create table mine as select 1 as n")
        return Step(folder, "init")
    db = new_db()
    load(db, INSTITUTIONS, POPULATIONS, reports("2015-W01"))
    # A revision, so that the step has something to take away as well as to add.
    revision = write(db, reports("2015-W01", 2) + reports("2015-W02").split("\n", 1)[1])
    if request.param == "load":
        return Step(db.path.parent, "load", (revision,))
    if request.param == "refresh":
        db.refresh()
        db.load(revision)
        return Step(db.path.parent, "refresh")
    db.sql(
        """create or replace view alerts as select 'earlier' as release;
        update loaded_alert_levels set start_level = 99;
        update settings set value = 'earlier' where setting = 'definition'""",
        write=True,
    )
    return Step(db.path.parent, "init")


@pytest.fixture(scope="module")
def rehearsal(step, apart, tmp_path_factory):
    # A first run imports modules, and so makes more calls than those that follow.
    apart(step.run, step.copy(tmp_path_factory.mktemp("first") / "copy"))
    folder = step.copy(tmp_path_factory.mktemp("rehearsal") / "copy")
    before, sizes = contents(folder), apart(rehearse, step, folder)
    return before, contents(folder), sizes


@pytest.fixture
def survive(step, rehearsal, apart, tmp_path):
    """Checks the warehouse after a mishap and after a rerun. Returns the exit code, and whether the step had held."""
    before, after, _ = rehearsal
    rerun = set()

    def survive(mishap, argument):
        folder = step.copy(tmp_path / f"{mishap.__name__}-{argument}")
        code, fault = apart(suffer, step, folder, mishap, argument)
        assert not fault, fault
        found = contents(folder)
        assert found in ([after] if code == FINISHED else [before, after]), folder.name
        # Many mishaps leave the same files behind, and one rerun does for them all.
        left = (found == after, *sorted((file.name, file.stat().st_size) for file in folder.iterdir()))
        if left not in rerun:
            rerun.add(left)
            step.run(folder)
            assert contents(folder) == after, folder.name
            assert not [file for file in folder.iterdir() if "draft" in file.name or file.suffix == ".wal"]
        return code, found == after

    return survive


def test_kill_at_any_point_leaves_all_of_a_step_or_none(rehearsal, survive):
    sizes = rehearsal[2]
    writes = [number for number in range(1, len(sizes)) if sizes[number] != sizes[number - 1]]
    points = {*range(0, len(sizes), len(sizes) // 5), *writes, *(number - 1 for number in writes), len(sizes) - 1}
    outcomes = {survive(kill_before_call, number) for number in sorted(points)}
    assert outcomes - {(FINISHED, True)} == {(-signal.SIGKILL, False), (-signal.SIGKILL, True)}


def longest_log(rehearsal):
    """Up to the commit of the step itself, which for a load is the first."""
    before, after, sizes = rehearsal
    logs = [size for folder in sizes for name, size in folder.items() if name.endswith(".wal") and size]
    return logs[0] if before and "loads" in before and before["loads"] != after["loads"] else max(logs)


def test_full_disk_is_an_error_and_leaves_all_of_a_step_or_none(rehearsal, survive):
    """From the first byte, at the last byte of the log of changes, and when the file must grow to take it in."""
    assert survive(fail_writes_beyond, 0) == (SAID_WHY, False)
    assert survive(fail_writes_beyond, longest_log(rehearsal) - 1) == (SAID_WHY, False)
    survive(fail_writes_beyond, max(longest_log(rehearsal), rehearsal[2][0].get(NAME, 0)) + 4096)


def test_kill_half_way_through_a_write_leaves_none_of_a_step(rehearsal, survive):
    assert survive(kill_in_a_write_beyond, longest_log(rehearsal) // 2) == (-signal.SIGXFSZ, False)


def test_log_of_a_warehouse_that_was_moved_is_not_replayed_onto_a_new_one(tmp_path):
    (tmp_path / f"{NAME}.wal").write_bytes(b"changes")
    with pytest.raises(TeitenError, match="no longer there"):
        warehouse.connect(tmp_path / NAME).init()
    assert (tmp_path / f"{NAME}.wal").read_bytes() == b"changes"
