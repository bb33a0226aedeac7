"""Synthetic national totals by sex and age: a 2004/05 season, the 2009 pandemic, and diseases of childhood."""

import numpy as np
import pandas as pd

from analytics.incidence.arrays import Floats
from warehouse.demo.nation import ADULT_SHARES, AGE_GROUPS, CHILD_SHARES, MALE_SHARES
from warehouse.dimensions.weeks import Calendar, Period

_INFANT_SHARES = np.array([2, 10, 24, 16, 13, 12, 9, 5, 3, 2, 1.5, 2, 0.2, 0.3])
_PEDIATRIC_GROUPS = [*AGE_GROUPS[:13], "20+"]
# Cases in 2015, the week of the peak, and the share of boys.
_PEDIATRIC = {
    "hand_foot_and_mouth_disease": (380_000, 31, 0.555),
    "varicella": (78_000, 48, 0.525),
    "mumps": (81_000, 50, 0.54),
    "erythema_infectiosum": (98_000, 26, 0.495),
}


def _reports(
    disease: str,
    weeks: list[str],
    by_week: Floats,
    groups: list[str],
    by_age: Floats,
    males: Floats,
    sentinels: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    cells = np.concatenate([by_age * males, by_age * (1 - males)]) / by_age.sum()
    names = ["region", "disease", "week", "sex", "age_group"]
    index = pd.MultiIndex.from_product([["JP"], [disease], weeks, ["male", "female"], groups], names=names)
    return pd.DataFrame(
        {"cases": rng.poisson(np.outer(by_week, cells)).ravel(), "sentinels": sentinels}, index
    ).reset_index()


def area_reports(calendar: Calendar, rng: np.random.Generator) -> pd.DataFrame:
    def wave(period: Period, cases: int, peak: float, width: float, floor: float) -> tuple[list[str], Floats]:
        shape = np.exp(-(((np.arange(len(period.starts)) - peak) / width) ** 2) / 2) + floor
        return [calendar.label(start) for start in period.starts], cases * shape / shape.sum()

    seasonal = 0.75 * CHILD_SHARES + 0.25 * ADULT_SHARES
    # The pandemic falls on schoolchildren, and on boys more than the seasonal virus does.
    pandemic = seasonal * np.array([0.6] * 6 + [1.2] * 5 + [1.8, 1.9, 1.0, 0.5, 0.4, 0.3, 0.15, 0.1, 0.1])
    pandemic_males = MALE_SHARES + np.array([0.008] * 13 + [-0.02] * 7)
    frames = [
        _reports(
            "influenza",
            *wave(calendar.season(2004), 1_480_000, 26, 3.2, 0.001),
            AGE_GROUPS,
            seasonal,
            MALE_SHARES,
            4620,
            rng,
        ),
        _reports(
            "influenza",
            *wave(calendar.season(2009), 2_000_000, 11, 4.5, 0.001),
            AGE_GROUPS,
            pandemic,
            pandemic_males,
            4620,
            rng,
        ),
    ]
    for disease, (cases, peak, boys) in _PEDIATRIC.items():
        males = np.array([boys] * 13 + [0.3])
        frames.append(
            _reports(
                disease,
                *wave(calendar.year(2015), cases, peak, 6, 0.15),
                _PEDIATRIC_GROUPS,
                _INFANT_SHARES,
                males,
                3140,
                rng,
            )
        )
    return pd.concat(frames)


def vaccination() -> pd.DataFrame:
    rows = [("mumps", "JP", "male", 0.33, 0.8), ("mumps", "JP", "female", 0.3, 0.8)]
    return pd.DataFrame(rows, columns=["disease", "region", "sex", "coverage", "efficacy"])
