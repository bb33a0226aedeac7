"""A synthetic study of the 2009 pandemic in three cities, with known rates of H1N1pdm09."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analytics import ages
from warehouse.dimensions.weeks import Calendar

STUDY = "three_cities"
COUNTRY = "XA"
CITIES = {"XA-1": 420_000, "XA-2": 290_000, "XA-3": 160_000}
# Share of the people; share of illnesses that reach a physician; then, per 100,000, deaths, SARI and ILI of any cause.
_GROUPS = {
    "0-4": (0.085, 0.75, 8, 620, 9000),
    "5-44": (0.62, 0.5, 4, 70, 5200),
    "45-64": (0.19, 0.55, 14, 130, 3000),
    "65+": (0.105, 0.65, 30, 330, 1500),
}
_TESTED = {"death": 0.8, "sari": 0.55, "ili": 0.12}

_LAST_DAY, _PEAK_DAY, _SPREAD_DAYS = 150, 70, 24


def _positivity(day: NDArray[np.int64]) -> NDArray[np.float64]:
    return 0.15 + 0.45 * np.exp(-(((day - 65) / 25) ** 2) / 2)


def true_rate_per_100000(syndrome: str) -> float:
    """The expected rate of H1N1pdm09 at all ages, which `burden` estimates."""
    days = np.arange(_LAST_DAY + 1)
    positive = np.average(_positivity(days), weights=np.exp(-(((days + 0.5 - _PEAK_DAY) / _SPREAD_DAYS) ** 2) / 2))
    place = list(_TESTED).index(syndrome)
    return float(positive * sum(share * rates[place] for share, _, *rates in _GROUPS.values()))


def study(calendar: Calendar, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The files, by layout."""
    frames = []
    for group, (share, seeking, *rates) in _GROUPS.items():
        youngest, oldest = ages.bounds(group)[0] // 12, min(ages.bounds(group)[1], 95 * 12) // 12
        for (syndrome, tested), rate in zip(_TESTED.items(), rates, strict=True):
            for city, people in CITIES.items():
                size = rng.poisson(people * share * rate / 1e5 * (seeking if syndrome == "ili" else 1))
                day = np.clip(rng.normal(_PEAK_DAY, _SPREAD_DAYS, size), 0, _LAST_DAY).astype(int)
                positive = rng.random(size) < _positivity(day)
                result = np.where(rng.random(size) < tested, np.where(positive, "h1n1pdm09", "negative"), "untested")
                columns = {
                    "region": city,
                    "syndrome": syndrome,
                    "onset_date": np.datetime64(date(2009, 4, 27)) + day,
                    "sex": rng.choice(["male", "female"], size),
                    "age": rng.integers(int(youngest), int(oldest), size),
                    "lab_result": result,
                    "age_group": group,
                }
                frames.append(pd.DataFrame(columns))
    cases = pd.concat(frames, ignore_index=True)
    is_ili = cases["syndrome"] == "ili"
    notified = cases[is_ili & (cases["lab_result"] != "untested")]
    weeks = notified["onset_date"].dt.date.map(calendar.label).rename("week")
    # The line list has every death and SARI case, but only a sample of the ILI visits.
    listed = cases[~is_ili | (rng.random(len(cases)) < 0.25)].drop(columns="age_group")
    listed["onset_date"] = listed["onset_date"].mask(rng.random(len(listed)) < 0.03 * (listed["syndrome"] != "ili"))
    listed.insert(0, "case_id", [f"T{number:05}" for number in range(1, len(listed) + 1)])
    return {
        "cases": listed.assign(study=STUDY),
        "area_reports": notified.groupby(["region", weeks, "age_group"])
        .size()
        .rename("cases")
        .reset_index()
        .assign(disease="ili"),
        "care_surveys": pd.DataFrame(
            [(STUDY, group, 300, rng.binomial(300, values[1])) for group, values in _GROUPS.items()],
            columns=["study", "age_group", "illnesses", "visits"],
        ),
        "populations": pd.DataFrame(
            [
                (city, 2009, sex, group, round(people * values[0] / 2))
                for city, people in CITIES.items()
                for group, values in _GROUPS.items()
                for sex in ("male", "female")
            ],
            columns=["region", "year", "sex", "age_group", "population"],
        ),
    }
