"""The scenarios of the coverage study. Each has one fixed frame, from which sentinels are drawn again and again."""

import io
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.incidence.arrays import Flags, Floats, Integers
from benchmarks.coverage_sampling import Plan, UnavailableError
from warehouse.demo import nation as nations

PEAK, QUIET, WINTER, YEAR = slice(3, 4), slice(29, 30), slice(0, 13), slice(0, 52)
# By type: boys aged 5 to 9 as a share of all cases.
BOYS = np.array([0.19, 0.18, 0.11, 0.015, 0.015])


class Replicate(NamedTuple):
    plan: Plan
    sentinels: Integers
    cases: Floats  # By sentinel, week and domain. The last domain is the one that is judged.
    reported: Flags
    truth: Floats  # The nation, then each region.


@dataclass(frozen=True)
class Synthetic:
    """The demo's nation. An institution has a lasting effect of its own, and noise from week to week."""

    name: str
    weeks: slice
    volunteers: bool = False
    # The share of the paper's number of sentinels, and of their reports that are missed.
    share: float = 1.0
    missed: float = 0.0
    # In every other prefecture, half the sentinels report until March and the rest from April.
    replaced: bool = False
    domain: bool = False
    size_power: float = 1.0
    heavy_tails: bool = False
    # How much the spread among institutions differs between prefectures: the s.d. of its logarithm.
    unequal_spread: float = 0.0
    method: str = "ratio"

    def replicates(self, rng: np.random.Generator) -> Iterator[Replicate]:
        nation = nations.build(rng, size_power=self.size_power, heavy_tails=self.heavy_tails)
        types, areas = len(nations.TYPES), len(nations.REGIONS)
        stratum = nation.region * types + nation.kind
        first = nations.choose_sentinels(nation, rng, volunteers=False, share=self.share)
        plan = Plan(stratum, nation.outpatients, np.bincount(stratum[first], minlength=areas * types), types)
        curve = nations.seasonal_curve(52, rng)[:, self.weeks]
        burden = nation.burden
        if self.unequal_spread:
            shape = rng.lognormal(0, self.unequal_spread, areas)[nation.region] ** -2 * 4
            even = (np.bincount(stratum, burden) / plan.frame.outpatients)[stratum] * nation.outpatients
            burden = even * rng.gamma(shape, 1 / shape)
        # Institutions differ in whom they see, too.
        boys = rng.beta(20 * BOYS[nation.kind], 20 * (1 - BOYS[nation.kind])) if self.domain else np.ones(len(burden))
        # Sizes are gamma(2), so this power of size makes volunteers about as much larger as in the paper.
        powers = np.array([2 * (theirs / mean - 1) for _, mean, _, theirs, _ in nations.TYPES.values()])
        keenness = (nation.outpatients / 1000) ** (powers[nation.kind] * self.volunteers)
        judged = burden * boys
        everyone = np.bincount(nation.region, judged)
        while True:
            sentinels = plan.draw(rng, keenness)
            region = nation.region[sentinels]
            means = burden[sentinels, None] * curve[region]
            counts = [rng.poisson(means * rng.gamma(12, 1 / 12, means.shape))]
            if self.domain:
                counts.append(rng.binomial(counts[0], boys[sentinels, None]))
            others = everyone - np.bincount(region, judged[sentinels], areas)
            truth = rng.poisson(others * curve.sum(axis=1)) + np.bincount(region, counts[-1].sum(axis=1), areas)
            reported = np.ones(means.shape, dtype=bool)
            if self.missed:
                # Most sentinels miss little and a few miss much.
                reported = rng.random(means.shape) >= rng.beta(0.5, 0.5 / self.missed - 0.5, (len(sentinels), 1))
            if self.replaced:
                early = rng.permutation(len(sentinels))[:, None] % 2 == 0
                reported &= (region[:, None] % 2 == 0) | (early == (np.arange(52)[self.weeks] < 13))
            yield Replicate(plan, sentinels, np.stack(counts, -1).astype(float), reported, np.r_[truth.sum(), truth])


@dataclass(frozen=True)
class Schools:
    """California's schools in 2000. Enrolment stands for outpatients and students tested for cases."""

    name: str
    folder: Path | None
    # Counties with 60 schools or more stand for prefectures; else the state is one region, as in the real sample.
    counties: bool
    method: str = "ratio"

    def replicates(self, rng: np.random.Generator) -> Iterator[Replicate]:
        schools = _census(self.folder)
        county = schools["institution_id"].str[:2] if self.counties else pd.Series("", schools.index)
        schools = schools[county.map(county.value_counts()) >= 60]
        region = pd.factorize(county[schools.index], sort=True)[0]
        stratum = region * 3 + pd.factorize(schools["institution_type"], sort=True)[0]
        institutions = np.bincount(stratum)
        quota = np.ceil(institutions * 0.1).astype(np.int64) if self.counties else np.array([100, 50, 50])
        plan = Plan(stratum, schools["outpatients"].to_numpy(float), quota, 3)
        tested = schools["cases"].to_numpy(float)
        truth = np.r_[tested.sum(), np.bincount(region, tested)]
        while True:
            sentinels = plan.draw(rng)
            yield Replicate(plan, sentinels, tested[sentinels, None, None], np.ones((len(sentinels), 1), bool), truth)


def _census(folder: Path | None) -> pd.DataFrame:
    """The schools whose enrolment is known. The folder has cases for its sample only; R's survey has them for all."""
    if folder is None:
        raise UnavailableError("name their folder with --schools")
    if not (folder / "institutions.csv").is_file():
        raise UnavailableError(f"there is no institutions.csv in {folder}")
    script = 'data(api, package = "survey"); write.csv(with(apipop, data.frame(institution_id = cds, cases = api.stu)))'
    answer = shutil.which("Rscript") and subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    if not answer or answer.returncode:
        raise UnavailableError(
            "the number tested in every school comes from R's package survey, which is not installed"
        )
    frame, cases = (
        pd.read_csv(source, dtype={"institution_id": str})
        for source in (folder / "institutions.csv", io.StringIO(answer.stdout))
    )
    return frame.merge(cases, on="institution_id", validate="1:1").dropna(subset="outpatients")


def scenarios(schools: Path | None) -> list[Synthetic | Schools]:
    return [
        Synthetic("peak week", PEAK),
        Synthetic("quiet week", QUIET),
        Synthetic("year", YEAR),
        Synthetic("volunteers, peak week", PEAK, volunteers=True),
        Synthetic("volunteers, quiet week", QUIET, volunteers=True),
        Synthetic("volunteers, 15% missed, year", YEAR, volunteers=True, missed=0.15),
        Synthetic("boys 5-9, peak week", PEAK, domain=True),
        Synthetic("boys 5-9, quiet week", QUIET, domain=True),
        Synthetic("boys 5-9, 8 peak weeks", slice(0, 8), domain=True),
        Synthetic("15% missed, peak week", PEAK, missed=0.15),
        Synthetic("sentinels replaced, half a year", slice(0, 26), replaced=True),
        Synthetic("thin strata, peak week", PEAK, share=0.25),
        Synthetic("thin strata, 15% missed, year", YEAR, share=0.25, missed=0.15),
        Synthetic("cases as size^0.6, peak week", PEAK, size_power=0.6),
        Synthetic("cases as size^1.3, peak week", PEAK, size_power=1.3),
        Synthetic("volunteers, cases as size^0.6, peak week", PEAK, volunteers=True, size_power=0.6),
        Synthetic("heavy tails, peak week", PEAK, heavy_tails=True),
        Synthetic("heavy tails, thin strata, peak week", PEAK, heavy_tails=True, share=0.25),
        Synthetic("spread differs by prefecture, peak week", PEAK, unequal_spread=0.25),
        Synthetic("power: peak week", PEAK, method="power"),
        Synthetic("power: quiet week", QUIET, method="power"),
        Synthetic("power: volunteers, boys 5-9, peak week", PEAK, volunteers=True, domain=True, method="power"),
        Synthetic("power: thin strata, 15% missed, winter", WINTER, share=0.25, missed=0.15, method="power"),
        Synthetic("power: cases as size^1.3, peak week", PEAK, size_power=1.3, method="power"),
        Synthetic("power: volunteers, cases as size^0.6, peak week", PEAK, True, size_power=0.6, method="power"),
        Synthetic("power: volunteers, cases as size^0.6, winter", WINTER, True, size_power=0.6, method="power"),
        Schools("schools, the state", schools, counties=False),
        Schools("schools, by county", schools, counties=True),
    ]
