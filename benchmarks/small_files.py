"""Many small files against a plain pandas script: python -m benchmarks.small_files ARCHIVE.zip

The archive holds weekly `teiten` and `ari` tables of the IDWR, as published. Exits with 1 if the target is missed.
"""

import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

import duckdb

from benchmarks.measure import ROOT, Cost, heading, machine, python, repeated, row, teiten

TARGET, REPEATS = 1.5, repeated(3)


def figures(path: Path, column: str, rows: str) -> tuple[int, int]:
    with duckdb.connect(path, read_only=True) as connection:
        [(number, cases)] = connection.execute(f"select count({column}), sum({column}) from {rows}").fetchall()
    return number, int(cases)


def compare(source: Path, empty: Path, ours: Path) -> tuple[Cost, Cost]:
    """The quickest run of each, taken in turns. They must store the same figures."""
    theirs, runs = ours.with_name("script.duckdb"), []
    for _ in range(REPEATS):
        theirs.unlink(missing_ok=True)
        shutil.copy(empty, ours)
        runs.append((python(ROOT / "benchmarks" / "peer_pandas.py", source, theirs), teiten(ours, "load", source)))
    stored = figures(ours, "cases", "area_reports"), figures(theirs, "value", "figures where measure = '報告'")
    if stored[0] != stored[1]:
        raise SystemExit(f"The counts and their sum differ: {stored[0]}, and {stored[1]} by the script.")
    script, load = (min(costs, key=lambda cost: cost.seconds) for costs in zip(*runs, strict=True))
    return script, load


def main(archive: Path) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder, empty, ours = (Path(name) / each for each in ("inbox", "empty.duckdb", "ours.duckdb"))
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
        teiten(empty, "init")
        print(f"{machine()}; {len(list(folder.rglob('*.csv'))):,} files")
        heading("from", "script, s", "load, s", "peak memory, GB", "ratio", "target", "holds")
        ratios = []
        for label, source in (("the archive", archive), ("a folder", folder)):
            script, load = compare(source, empty, ours)
            ratios.append(ratio := load.seconds / script.seconds)
            costs = (f"{figure:.2f}" for figure in (script.seconds, load.seconds, load.gigabytes, ratio))
            row(label, *costs, f"at most {TARGET}", "yes" if ratio <= TARGET else "no")
        teiten(ours, "refresh")
        print(f"\n`update` on that folder, with nothing new: {teiten(ours, 'update', folder).seconds:.2f} s")
    return max(ratios) > TARGET


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve()))
