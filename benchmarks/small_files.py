"""Many small files against two scripts that check nothing: python -m benchmarks.small_files ARCHIVE.zip

The archive holds weekly `teiten` and `ari` tables of the IDWR, as published. Exits with 1 if the target is missed.
"""

import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

import duckdb

from benchmarks.measure import ROOT, Cost, heading, machine, python, repeated, row, teiten

# The target is set against the first.
SCRIPTS = ("peer_pandas.py", "peer_lean.py")
TARGET, REPEATS = 1, repeated(3)


def figures(path: Path, column: str, rows: str) -> tuple[int, int]:
    with duckdb.connect(path, read_only=True) as connection:
        [(number, cases)] = connection.execute(f"select count({column}), sum({column}) from {rows}").fetchall()
    return number, int(cases)


def compare(source: Path, empty: Path, ours: Path) -> list[Cost]:
    """The quickest run of each script and of the load, taken in turns. They must store the same figures."""
    runs = []
    for _ in range(REPEATS):
        costs = []
        for script in SCRIPTS:
            (theirs := ours.with_name(f"{script}.duckdb")).unlink(missing_ok=True)
            costs.append(python(ROOT / "benchmarks" / script, source, theirs))
        runs.append([*costs, teiten(shutil.copy(empty, ours), "load", source)])
    loaded = figures(ours, "cases", "area_reports")
    for script in SCRIPTS:
        if (stored := figures(ours.with_name(f"{script}.duckdb"), "value", "figures where measure = '報告'")) != loaded:
            raise SystemExit(f"The counts and their sum differ: {loaded}, and {stored} by {script}.")
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*runs, strict=True)]


def main(archive: Path) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder, empty, ours = (Path(name) / each for each in ("inbox", "empty.duckdb", "ours.duckdb"))
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
        teiten(empty, "init")
        print(f"{machine()}; {len(list(folder.rglob('*.csv'))):,} files")
        heading("from", "load, s", "peak memory, GB", "over the plain script", "target", "holds", "over the lean one")
        ratios = []
        for label, source in (("the archive", archive), ("a folder", folder)):
            plain, lean, load = compare(source, empty, ours)
            ratios.append(ratio := load.seconds / plain.seconds)
            costs = (f"{figure:.2f}" for figure in (load.seconds, load.gigabytes, ratio))
            holds = "yes" if ratio <= TARGET else "**no**"
            row(label, *costs, f"at most {TARGET}", holds, f"{load.seconds / lean.seconds:.1f}")
    return max(ratios) > TARGET


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve()))
