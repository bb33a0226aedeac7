"""The week that is still coming in, replayed on real censuses with a tenth of their units as sentinels.

python -m benchmarks.open_week FOLDER_OF_CENSUSES [--replicates N] [--every N] [--only late|early|typos]
"""

import argparse
import logging
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks import replay_late, replay_warehouse
from benchmarks.coverage_censuses import Census

# The most weeks without a typo that may be held. Real counts jump further in England and the US.
CENSUSES = {"england_flu": 0.09, "sierra_leone_malaria": 0.02, "us_counties_covid": 0.09}
# A row's cells, and whether it meets its targets.
Rows = Iterator[tuple[list[str], bool]]


def late(folder: Path, census: Census, options: argparse.Namespace) -> Rows:
    """census | late | distance: plain | filled | ratio | pooled coverage: final | filled | published: final | filled"""
    for share, large_first in product((0.1, 0.3), (False, True)):
        found = replay_late.measure(
            census, np.random.default_rng(options.seed), 5 * options.replicates, share, large_first=large_first
        )
        ratio, pairs = (
            found.filled_distance / found.plain_distance,
            list(zip(found.final_coverage, found.filled_coverage, strict=True)),
        )
        cells = [f"{share:.0%}, {'large first' if large_first else 'at random'}", f"{found.plain_distance:.1%}"]
        cells += [f"{found.filled_distance:.1%}", f"{ratio:.2f}", *(f"{each:.1%}" for pair in pairs for each in pair)]
        # The paper's interval is far too short on these censuses, so covering more often is no fault of it.
        pooled, published = (filled - final for final, filled in pairs)
        yield cells, ratio <= 0.7 and abs(pooled) <= 0.03 and published >= -0.03


def early(folder: Path, census: Census, options: argparse.Namespace) -> Rows:
    """census | published estimates compared | changed or gone"""
    with tempfile.TemporaryDirectory() as scratch:
        rng = np.random.default_rng(options.seed)
        compared, changed = replay_warehouse.early_reports(folder, census, rng, Path(scratch, "early"), options.every)
    yield [f"{compared:,}", f"{changed:,}"], compared > 0 and changed == 0


def typos(folder: Path, census: Census, options: argparse.Namespace) -> Rows:
    """census | typos | held | real weeks held | weeks after a typo held"""
    with tempfile.TemporaryDirectory() as scratch:
        rng = np.random.default_rng(options.seed)
        found = replay_warehouse.typos(folder, census, rng, Path(scratch, "typos"), options.replicates)
    shares = (found.held, found.held_in_vain, found.held_after_typo)
    holds = found.held >= 0.95 and found.held_in_vain <= CENSUSES[census.name]
    yield [f"{found.planted:,}", *(f"{share:.1%}" for share in shares)], holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("censuses", type=Path)
    parser.add_argument("--replicates", type=int, default=60, help="draws of sentinels; five times as many for late")
    parser.add_argument("--every", type=int, default=1, help="try early reports in every Nth week")
    parser.add_argument("--only", choices=("late", "early", "typos"))
    parser.add_argument("--seed", type=int, default=2)
    options, all_hold = parser.parse_args(), True
    logging.getLogger("teiten").setLevel(logging.ERROR)
    for study in (each for each in (late, early, typos) if options.only in (None, each.__name__)):
        print(f"\n| {study.__doc__} | holds |")
        for name in CENSUSES:
            for cells, holds in study(options.censuses / name, Census.read(options.censuses / name), options):
                print(f"| {' | '.join([name, *cells, 'yes' if holds else '**no**'])} |", flush=True)
                all_hold &= holds
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
