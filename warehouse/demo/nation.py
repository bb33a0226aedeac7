"""A synthetic Japan: institutions, sentinels and influenza, sized like Table 1 of Kawado et al. (2018)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from analytics.incidence.arrays import Floats, Integers

REGIONS = [f"JP-{number:02}" for number in range(1, 48)]
# Roughly each prefecture's people, in units of 100,000.
PEOPLE = np.array([
    54, 13, 13, 23, 10, 11, 19, 29, 20, 20, 73, 62, 135, 91, 23, 11, 12, 8, 8, 21, 20, 37, 75, 18,
    14, 26, 88, 55, 14, 10, 6, 7, 19, 28, 14, 8, 10, 14, 7, 51, 8, 14, 18, 12, 11, 16, 14,
])  # fmt: skip
# Institutions, their mean outpatients, sentinels and their mean outpatients, from the paper; then invented yearly
# cases per outpatient, chosen to give about the paper's totals.
TYPES = {
    "hospital_pediatrics": (2328, 667, 631, 949, 0.26),
    "clinic_pediatrics": (5840, 1068, 1882, 1176, 0.27),
    "clinic_internal_with_pediatrics": (13616, 1059, 975, 1553, 0.15),
    "hospital_internal": (7025, 1333, 505, 2171, 0.09),
    "clinic_internal": (37654, 905, 627, 1249, 0.087),
}
AGE_GROUPS = [
    "0-5m", "6-11m", "1", "2", "3", "4", "5", "6", "7", "8", "9",
    "10-14", "15-19", "20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+",
]  # fmt: skip
CHILD_SHARES = np.array([4, 10, 42, 45, 55, 72, 75, 78, 74, 68, 62, 200, 45, 25, 50, 45, 18, 12, 6, 3]) / 989
ADULT_SHARES = np.array([0, 0, 1, 1, 2, 3, 4, 5, 6, 6, 7, 50, 80, 150, 170, 170, 120, 95, 70, 60]) / 1000
MALE_SHARES = np.array([0.53] * 12 + [0.54, 0.49, 0.44, 0.46, 0.47, 0.46, 0.45, 0.36])


@dataclass(frozen=True)
class Nation:
    """Arrays by institution. `region` and `kind` are places in REGIONS and TYPES."""

    region: Integers
    kind: Integers
    outpatients: Floats
    # Expected cases in an average year.
    burden: Floats

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "institution_id": [f"{region + 1:02}{number:06}" for number, region in enumerate(self.region.tolist())],
                "region": np.array(REGIONS)[self.region],
                "institution_type": np.array(list(TYPES))[self.kind],
                "outpatients": self.outpatients.astype(int),
            }
        )


def _share_out(whole: int, weights: Floats) -> Integers:
    return np.asarray(np.diff(np.round(np.cumsum([0, *weights]) / weights.sum() * whole)), dtype=np.int64)


def build(rng: np.random.Generator, *, size_power: float = 1.0, heavy_tails: bool = False) -> Nation:
    """An institution's expected cases are its outpatients to `size_power`, times a lasting effect of its own."""
    regions, kinds, sizes, burdens = [], [], [], []
    intensity = rng.lognormal(0, 0.15, len(REGIONS))
    for kind, (institutions, mean, _, _, rate) in enumerate(TYPES.values()):
        region = np.repeat(np.arange(len(REGIONS)), _share_out(institutions, PEOPLE.astype(float)))
        size = rng.gamma(2.0, 1.0, institutions)
        size = np.maximum(np.round(size * mean / size.mean()), 1)
        own = rng.lognormal(0, 0.9, institutions) if heavy_tails else rng.gamma(4.0, 1.0, institutions)
        burden = size**size_power * own * (intensity * rng.lognormal(0, 0.1, len(REGIONS)))[region]
        regions.append(region)
        kinds.append(np.full(institutions, kind))
        sizes.append(size)
        burdens.append(burden * rate * size.sum() / burden.sum())
    return Nation(np.concatenate(regions), np.concatenate(kinds), np.concatenate(sizes), np.concatenate(burdens))


def choose_sentinels(nation: Nation, rng: np.random.Generator, *, volunteers: bool, share: float = 1.0) -> Integers:
    """Small prefectures get more than their share, as in Japan. Volunteers are as much larger as in the paper."""
    chosen = []
    for kind, (_, _, sentinels, mean, _) in enumerate(TYPES.values()):
        members = np.flatnonzero(nation.kind == kind)
        region, size = nation.region[members], nation.outpatients[members]
        quota = _share_out(
            round(sentinels * share), PEOPLE**0.75 * rng.lognormal(0, 0.2 if kind > 2 else 0.05, len(REGIONS))
        )
        luck, starts = rng.gumbel(size=len(members)), np.searchsorted(region, np.arange(len(REGIONS)))
        place = np.arange(len(members)) - starts[region] < quota[region]
        low, high = 0.0, 3.0 * volunteers
        for _ in range(12 if volunteers else 1):
            keenness = (low + high) / 2
            picked = np.lexsort((-keenness * np.log(size) - luck, region))[place]
            low, high = (keenness, high) if size[picked].mean() < mean else (low, keenness)
        chosen.append(members[picked])
    return np.sort(np.concatenate(chosen))


def seasonal_curve(weeks: int, rng: np.random.Generator) -> Floats:
    """By region and week, shares of the year: a peak in late January, and the next winter's first rise."""
    week, peak = np.arange(1, weeks + 1), rng.normal(4.0, 0.8, (len(REGIONS), 1))
    winter = -(((week - peak) / np.where(week < peak, 2.6, 4.2)) ** 2) / 2
    return np.asarray(
        softmax(np.logaddexp.reduce(np.broadcast_arrays(winter, (week - weeks) / 2.5 - 2.8, -6.5)), axis=1)
    )


def weekly_cases(
    nation: Nation, sentinels: Integers, curve: Floats, rng: np.random.Generator
) -> tuple[Integers, Floats]:
    """Cases by sentinel and week, and the true totals by region and week, the sentinels' included."""
    region = nation.region[sentinels]
    cases = rng.poisson(
        nation.burden[sentinels, None] * curve[region] * rng.gamma(12, 1 / 12, (len(sentinels), curve.shape[1]))
    )
    others = np.bincount(nation.region, nation.burden) - np.bincount(region, nation.burden[sentinels], len(REGIONS))
    truth = rng.poisson(others[:, None] * curve).astype(float)
    np.add.at(truth, region, cases)
    return cases, truth


def report_rows(
    nation: Nation, sentinels: Integers, cases: Integers, reported: NDArray[np.bool_], rng: np.random.Generator
) -> pd.DataFrame:
    """Reports by sex and age: a row for each cell with cases, and one row of 0 for a report without any."""
    week, sentinel = np.nonzero(reported.T)
    children = np.array([1.0, 0.95, 0.55, 0.0, 0.0])[:, None]
    by_age = children * CHILD_SHARES + (1 - children) * ADULT_SHARES
    shares = np.concatenate([by_age * MALE_SHARES, by_age * (1 - MALE_SHARES)], axis=1)
    counts = cases[sentinel, week]
    cells = rng.multinomial(counts, (shares / shares.sum(axis=1, keepdims=True))[nation.kind[sentinels[sentinel]]])
    shown = cells > 0
    shown[counts == 0, 0] = True
    report, cell = np.nonzero(shown)
    return pd.DataFrame(
        {
            "sentinel_id": pd.Categorical.from_codes(sentinel[report], pd.Index(sentinel_ids(len(sentinels)))),
            "week": week[report] + 1,
            "sex": pd.Categorical.from_codes(cell // len(AGE_GROUPS), pd.Index(["male", "female"])),
            "age_group": pd.Categorical.from_codes(cell % len(AGE_GROUPS), pd.Index(AGE_GROUPS)),
            "cases": cells[report, cell],
        }
    )


def sentinel_ids(number: int) -> list[str]:
    return [f"{index:05}" for index in range(1, number + 1)]


def populations(year: int) -> pd.DataFrame:
    """By prefecture, sex and five-year age group; fewer children in later years."""
    groups = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
    shares = np.array([40, 42, 45, 48, 48, 51, 58, 74, 77, 69, 63, 60, 67, 77, 61, 50, 39, 39.0])
    shares *= 1 + (2015 - year) * np.linspace(0.012, -0.025, len(groups))
    males = np.array([0.512] * 5 + [0.507] * 5 + [0.502, 0.498, 0.49, 0.483, 0.465, 0.444, 0.4, 0.3])
    cells = np.concatenate([shares * males, shares * (1 - males)]) / shares.sum()
    index = pd.MultiIndex.from_product(
        [REGIONS, [year], ["male", "female"], groups], names=["region", "year", "sex", "age_group"]
    )
    return pd.DataFrame(
        {"population": np.round(np.outer(PEOPLE * 100_000, cells)).astype(int).ravel()}, index
    ).reset_index()
