"""Farrington against R's surveillance, on the same synthetic series: python -m benchmarks.farrington_speed"""

import os
import shutil
import tempfile
import time
from pathlib import Path

# As in the teiten command. Idle threads would count as processor time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pandas as pd

from analytics.signals import signals
from benchmarks.alarms import simulate
from benchmarks.measure import ROOT, heading, machine, output_of, row

REGIONS, WEEKS, TARGET = 48, 13, 50


def ours(counts: pd.DataFrame, weeks: int) -> tuple[float, pd.DataFrame]:
    """The least processor time of five for each series and week, from the frame to the answer."""
    first, seconds = counts["start_date"].drop_duplicates().iloc[-weeks].date(), []
    for _ in range(5):
        start, found = time.process_time(), signals(counts, first, method="farrington")
        seconds.append(time.process_time() - start)
    return min(seconds) / len(found), found


def main() -> None:
    if not shutil.which("Rscript"):
        raise SystemExit("This needs R, with the package surveillance.")
    counts = simulate(REGIONS, 0.76, 2)
    with tempfile.TemporaryDirectory(prefix="teiten-farrington-") as folder:
        given, answers = Path(folder, "counts.csv"), Path(folder, "answers.csv")
        counts.to_csv(given, index=False)
        seconds = float(output_of("Rscript", ROOT / "benchmarks" / "peer_farrington.R", given, WEEKS, answers))
        theirs = pd.read_csv(answers)
    peer, (together, found) = seconds / len(theirs), ours(counts, WEEKS)
    np.testing.assert_allclose(found[["expected", "upper"]], theirs[["expected", "upper"]], rtol=1e-6)
    print(machine())
    heading("processor time for each series and week", "ms", "R over this")
    for name, each in (
        ("R's `farringtonFlexible`", peer),
        (f"teiten, {REGIONS} regions and {WEEKS} weeks", together),
        (f"teiten, {REGIONS} regions and one week", ours(counts, 1)[0]),
    ):
        row(name, f"{1000 * each:.3g}", f"{peer / each:.0f}")
    print(f"\nThe answers agree. At least {TARGET} times as fast: {'yes' if peer / together >= TARGET else 'no'}.")
    raise SystemExit(peer / together < TARGET)


if __name__ == "__main__":
    main()
