"""Synthetic weekly totals by prefecture, for early warning: influenza's earlier seasons, and seven years of RS virus
with late reports and one planted outbreak."""

from datetime import date

import numpy as np
import pandas as pd

from analytics.incidence.arrays import Floats, Integers
from warehouse.demo.nation import REGIONS
from warehouse.dimensions.weeks import Calendar

OUTBREAK_REGION = "JP-20"
# By how much the outbreak multiplies the cases of the last three weeks.
OUTBREAK = (1.7, 2.4, 3.0)
PANDEMIC = 2009
# Each season's size, against that of 2015, and the weeks by which it is late.
_INFLUENZA_SEASONS = {2011: (1.1, 1.0), 2012: (0.7, 0.5), 2013: (0.85, -0.5), 2014: (1.0, 0.0)}
_RSV_YEARS = range(2009, 2016)
_LATE_WEEKS = 40


def _rows(disease: str, starts: list[date], cases: Integers, sentinels: Integers, lag: int = 0) -> pd.DataFrame:
    """Arrays by region and week. Each week is issued three days after it ends, and `lag` weeks later."""
    first_days = np.tile(np.array(starts, dtype="datetime64[D]"), len(REGIONS))
    return pd.DataFrame(
        {
            "region": np.repeat(REGIONS, len(starts)),
            "disease": disease,
            "start_date": first_days,
            "cases": cases.ravel(),
            "sentinels": np.broadcast_to(sentinels, cases.shape).ravel(),
            "issued": first_days + 9 + 7 * lag,
        }
    )


def _in_weeks(calendar: Calendar, frames: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(frames).sort_values(["issued", "start_date", "region"])
    labels = {start: calendar.label(start.date()) for start in rows["start_date"].drop_duplicates()}
    return rows.assign(start_date=rows["start_date"].map(labels)).rename(columns={"start_date": "week"})


def _scattered(mean: Floats, rng: np.random.Generator) -> Integers:
    return rng.poisson(mean * rng.gamma(100, 1 / 100, mean.shape))


def influenza(
    calendar: Calendar, sentinels: Integers, yearly_cases: Floats, national: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """The seasons from 2011/12 until the sentinels' own reports begin, and the nation's pandemic shared out."""
    pandemic = calendar.season(PANDEMIC).starts
    totals = national[national["disease"] == "influenza"].groupby("week")["cases"].sum()
    shared = rng.multinomial(totals[list(map(calendar.label, pandemic))].to_numpy(), yearly_cases / yearly_cases.sum())
    frames = [_rows("influenza", pandemic, shared.T, sentinels[:, None])]
    for year, (size, delay) in _INFLUENZA_SEASONS.items():
        starts = [start for start in calendar.season(year).starts if start < calendar.start(2015, 1)]
        since = np.array([(start - calendar.start(year + 1, 4)).days / 7 for start in starts])
        since = since - rng.normal(delay, 0.8, (len(REGIONS), 1))
        shape = (np.exp(-((since / np.where(since < 0, 2.6, 4.2)) ** 2) / 2) + np.exp(-6.5)) / 7.5
        mean = (size * yearly_cases * rng.lognormal(0, 0.12, len(REGIONS)))[:, None] * shape
        frames.append(_rows("influenza", starts, _scattered(mean, rng), sentinels[:, None]))
    return _in_weeks(calendar, frames)


def exclusions(calendar: Calendar) -> pd.DataFrame:
    season = calendar.season(PANDEMIC)
    row = ("influenza", "JP", calendar.label(season.first), calendar.label(season.last), "Synthetic pandemic")
    return pd.DataFrame([row], columns=["disease", "region", "from_week", "to_week", "reason"])


def rsv(calendar: Calendar, sentinels: Integers, rng: np.random.Generator) -> pd.DataFrame:
    """Its winter wave crosses the country from the south. In the last 40 weeks, some sentinels report late."""
    starts = [start for year in _RSV_YEARS for start in calendar.year(year).starts]
    weeks = np.array([(start - starts[0]).days / 7 for start in starts])
    per_sentinel = np.full((len(REGIONS), len(starts)), 0.12)
    for year in (_RSV_YEARS[0] - 1, *_RSV_YEARS):
        middle = (date(year, 12, 28) - starts[0]).days / 7 + np.linspace(5, -4, len(REGIONS))
        peak = rng.normal(middle, 0.5)[:, None]
        per_sentinel += rng.lognormal(1.0, 0.12, (len(REGIONS), 1)) * np.exp(-(((weeks - peak) / 4) ** 2) / 2)
    per_sentinel[REGIONS.index(OUTBREAK_REGION), -len(OUTBREAK) :] *= OUTBREAK
    reporting = np.broadcast_to(sentinels[:, None], per_sentinel.shape)
    cases = _scattered(per_sentinel * reporting, rng)

    frames = [_rows("rsv_infection", starts[:-_LATE_WEEKS], cases[:, :-_LATE_WEEKS], reporting[:, :-_LATE_WEEKS])]
    starts, cases, reporting = starts[-_LATE_WEEKS:], cases[:, -_LATE_WEEKS:], reporting[:, -_LATE_WEEKS:]
    punctual = rng.uniform(0.7, 0.92, (len(REGIONS), 1))
    for lag, share in ((2, 0.95), (1, punctual), (0, 1.0)):
        issued = len(starts) - lag
        frames.append(_rows("rsv_infection", starts[:issued], cases[:, :issued], reporting[:, :issued], lag))
        # The issue before this one has only those sentinels that were in time for it, and their share of the cases.
        sooner = np.maximum(rng.binomial(reporting, share), 1)
        cases, reporting = rng.binomial(cases, sooner / reporting), sooner
    return _in_weeks(calendar, frames)
