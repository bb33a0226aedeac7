"""Each command that writes, cut short in a real process: the warehouse has all of it or none, and a rerun ends it."""

import multiprocessing
import os
import random
import shutil
import signal
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pytest
from support import edit, in_ci, load, write
from tiny_network import INSTITUTIONS, POPULATIONS, reports

import warehouse
from warehouse.errors import TeitenError
from warehouse.operations.inbox import QUIET

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals and file size limits")

NAME = "teiten.duckdb"
WRITING_CALLS = {"execute", "executemany", "commit", "close", "__exit__", "rename", "replace", "link", "unlink"}
FINISHED, SAID_WHY = 0, 1


def contents(folder):
    """A digest of each table and view, apart from times and the record of attempts. None if there is no warehouse."""
    if not (folder / NAME).exists():
        return None
    with duckdb.connect(folder / NAME, read_only=True) as connection:
        return digests_in(connection)


def digests_in(connection):
    tables = connection.execute(
        """select own.schema_name || '.' || own.table_name,
            string_agg('"' || column_name || '"', ', ' order by column_index)
        from duckdb_columns() own semi join duckdb_tables() using (table_oid)
        where data_type != 'TIMESTAMP' and column_name != 'run_id' and table_name != 'fingerprints'
            and (table_name, column_name) != ('built_weeks', 'digest') group by all"""
    ).fetchall()
    kept = {"main.refresh_runs": "outcome = 'succeeded'", "main.settings": "setting != 'warehouse_id'"}
    digests = [
        f"select '{name}', sum(hash({columns}))::varchar from {name} where {kept.get(name, 'true')}"
        for name, columns in tables
    ]
    if "teiten_internal.built_weeks" in dict(tables):  # Its digests include the time of loading.
        outdated = "from teiten_internal.built_weeks except from teiten_internal.week_states"
        digests.append(f"select 'outdated weeks', count(*)::varchar from ({outdated})")
    views = "select view_name, column_count::varchar from duckdb_views() where not internal"
    return dict(connection.execute(" union all ".join([*digests, views])).fetchall())


@dataclass
class Step:
    """A verb of the API, and a folder as it stands before it."""

    origin: Path
    verb: str
    arguments: tuple = ()
    options: dict = field(default_factory=dict)

    def run(self, folder):
        getattr(warehouse.connect(folder / NAME), self.verb)(*self.arguments, **self.options)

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
    """Run the step to its end, and return the sizes of the files in and below the folder before each call."""
    sizes = []

    def measure():
        paths = [Path(place, name) for place, _, names in os.walk(folder) for name in names]
        sizes.append({str(path.relative_to(folder)): path.stat().st_size for path in paths})

    at_each_writing_call(measure)
    try:
        step.run(folder)
    finally:
        sys.setprofile(None)
    return sizes


def kill_before_call(number):
    calls = iter(range(number, -1, -1))
    at_each_writing_call(lambda: next(calls) or os.kill(os.getpid(), signal.SIGKILL))


def kill_at_the_rename(moment):
    def watch(_frame, event, function):
        if event == moment and function is os.replace:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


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


VERBS = ["load", *in_ci("refresh", "update", "retract", "sql", "create", "migrate in place", "upgrade")]


@pytest.fixture(scope="module", params=VERBS)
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
    if request.param == "update":
        inbox = tmp_path_factory.mktemp("inbox")
        shutil.move(revision, inbox)
        time.sleep(QUIET)
        return Step(db.path.parent, "update", (inbox,))
    if request.param == "retract":
        return Step(db.path.parent, "retract", (3,))
    if request.param == "sql":
        statements = "create or replace table mine as from reports; create or replace view my_view as from mine"
        return Step(db.path.parent, "sql", (statements,), {"write": True})
    if request.param == "refresh":
        db.refresh()
        db.load(revision)
        return Step(db.path.parent, "refresh")
    edit(
        db,
        """create or replace view alerts as select 'earlier' as release;
        update loaded_alert_levels set start_level = 99;
        update settings set value = 'earlier' where setting = 'definition'""",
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
        with duckdb.connect(folder / NAME, read_only=True) if before else nullcontext() as reader:
            code, fault = apart(suffer, step, folder, mishap, argument)
            assert not reader or digests_in(reader) == before
        assert not fault, fault
        found = contents(folder)
        assert found in ([after] if code == FINISHED else [before, after]), folder.name
        # Many mishaps leave the same files behind, and one rerun does for them all.
        left = (found == after, *sorted(path.name for path in folder.rglob("*") if "scratch" not in str(path)))
        if left not in rerun and not (step.verb == "retract" and found == after):
            rerun.add(left)
            step.run(folder)
            assert contents(folder) == after, folder.name
            assert found == after or not [*folder.glob(".*"), *folder.glob("*.wal")]
        return code, found == after

    return survive


def test_kill_at_any_point_leaves_all_of_a_step_or_none_and_a_reader_undisturbed(step, rehearsal, survive):
    for number in random.Random(step.verb).sample(range(len(rehearsal[2])), 4):
        survive(kill_before_call, number)
    assert survive(kill_at_the_rename, "c_call") == (-signal.SIGKILL, False)
    assert survive(kill_at_the_rename, "c_return") == (-signal.SIGKILL, True)


def largest_file(rehearsal):
    return max(size for files in rehearsal[2] for size in files.values())


def test_full_disk_is_an_error_and_leaves_all_of_a_step_or_none(rehearsal, survive):
    """From the first byte, half way through the copy, and when the copy must grow to take in the changes."""
    assert survive(fail_writes_beyond, 0) == (SAID_WHY, False)
    assert survive(fail_writes_beyond, largest_file(rehearsal) // 2) == (SAID_WHY, False)
    survive(fail_writes_beyond, rehearsal[2][0].get(NAME, 0) + 4096)


def test_kill_half_way_through_a_write_leaves_none_of_a_step(rehearsal, survive):
    assert survive(kill_in_a_write_beyond, largest_file(rehearsal) // 2) == (-signal.SIGXFSZ, False)


def test_log_of_a_warehouse_that_was_moved_is_not_replayed_onto_a_new_one(tmp_path):
    (tmp_path / f"{NAME}.wal").write_bytes(b"changes")
    with pytest.raises(TeitenError, match="no longer there"):
        warehouse.connect(tmp_path / NAME).init()
    assert (tmp_path / f"{NAME}.wal").read_bytes() == b"changes"
