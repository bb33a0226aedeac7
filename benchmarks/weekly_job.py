"""The weekly job on real history, in starts of Python: python -m benchmarks.weekly_job IDWR_HISTORY.zip

The unit is `python -c "import duckdb, pandas"`. It needs PostgreSQL's programs, to start a server of its own.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks.measure import heading, machine, python, repeated, row, teiten
from benchmarks.real_history import History, weekly_files
from tests.publish.postgres_server import find_initdb, running_server

REPEATS = repeated(5)
ONE_WEEK, NOTHING_NEW = "`update` with one new week, published to DuckDB", "`update` with nothing new, likewise"
STATUS, INCIDENCE = "`status` on the demo", "one week's `incidence` on the demo"
TARGETS = {ONE_WEEK: 12, NOTHING_NEW: 3, STATUS: 2, INCIDENCE: 2}
MOST_WRITTEN = 0.05


def timed(history: History, folder: Path) -> tuple[float, dict[str, float]]:
    """The unit, and the seconds of each command. They take turns, and the shortest time of each counts."""
    before, copy, demo = (folder / f"{name}.duckdb" for name in ("published-before", "published", "demo"))
    teiten(history.before, "publish", before)
    teiten(demo, "demo", folder / "demo")
    update = (history.db, "update", history.inbox, "--publish", copy)
    commands = {
        ONE_WEEK: update,
        NOTHING_NEW: update,
        STATUS: (demo, "status"),
        INCIDENCE: (demo, "incidence", "--disease", "influenza", "--from", "2015-W05"),
    }
    units: list[float] = []
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(REPEATS):
        shutil.copy(history.before, history.db)
        shutil.copy(before, copy)
        units.append(python("-c", "import duckdb, pandas").seconds)
        for name, command in commands.items():
            seconds[name].append(teiten(*command).seconds)
    return min(units), {name: min(times) for name, times in seconds.items()}


def written_to_postgresql(history: History) -> tuple[int, int]:
    """The rows that the new week's publish wrote, as the server tells by their transaction, and all rows."""
    if not (initdb := find_initdb()):
        raise SystemExit("This needs PostgreSQL's initdb.")
    with running_server(initdb) as url, psycopg.connect(target := f"{url}/postgres", autocommit=True) as server:
        teiten(history.before, "publish", target)
        [(since,)] = server.execute("select txid_current()")
        teiten(history.db, "publish", target)
        tables = server.execute("select tablename from pg_tables where schemaname = 'teiten'").fetchall()
        new = f"count(*) filter (where xmin::text::bigint > {since})"
        counts = [server.execute(f"select {new}, count(*) from teiten.{name}").fetchall()[0] for (name,) in tables]
    return sum(written for written, _ in counts), sum(rows for _, rows in counts)


def main(archive: Path) -> bool:
    """Returns whether every target holds."""
    with tempfile.TemporaryDirectory() as name:
        history = History(Path(name, "idwr"), list(weekly_files(archive, Path(name, "files")).values()))
        unit, seconds = timed(history, Path(name))
        written, rows = written_to_postgresql(history)
    print(f"{machine()}; the unit took {unit:.2f} s")
    heading("command", "s", "units", "target", "holds")
    held = {name: seconds[name] <= limit * unit for name, limit in TARGETS.items()}
    for name, limit in TARGETS.items():
        figures = f"{seconds[name]:.2f}", f"{seconds[name] / unit:.1f}"
        row(name, *figures, f"at most {limit}", "yes" if held[name] else "**no**")
    print(f"\nPostgreSQL: {written:,} of {rows:,} rows were written, {written / rows:.2%}; at most {MOST_WRITTEN:.0%}.")
    return all(held.values()) and written <= MOST_WRITTEN * rows


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    raise SystemExit(not main(Path(sys.argv[1])))
