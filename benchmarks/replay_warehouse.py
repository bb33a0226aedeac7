"""A census's weeks replayed through a warehouse: with next week's early reports, and with planted typos."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import warehouse
from analytics.incidence.arrays import Floats, Integers
from benchmarks.coverage_censuses import Census
from warehouse.operations.checks import HELD_EFFECT

_PUBLISHED = """
    select 'week' as kind, period, region, estimate, pooled_lower, pooled_upper from bi_weekly_totals
    union all select 'regional week', period, region, estimate, pooled_lower, pooled_upper from bi_weekly_regions
    union all select 'season', season, region, estimate, pooled_lower, pooled_upper from bi_seasons
    union all select method, period, region, estimate, pooled_lower, pooled_upper from incidence_estimates"""


@dataclass(frozen=True)
class Typos:
    planted: int
    # The shares held: of planted typos, of weeks without any, and of the weeks that follow a typo.
    held: float
    held_in_vain: float
    held_after_typo: float


def _warehouse(source: Path, census: Census, folder: Path, diseases: list[str]) -> warehouse.Warehouse:
    folder.mkdir()
    types = ";".join(census.institutions["institution_type"].unique())
    pd.DataFrame({"disease": diseases, "name": diseases, "institution_types": types}).to_csv(
        folder / "d.csv", index=False
    )
    db = warehouse.connect(folder / "teiten.duckdb")
    db.load(*(source / f"{name}.csv" for name in ("regions", "institution_types", "institutions")), folder / "d.csv")
    return db


def _reports(census: Census, sentinels: Integers, cases: Floats, disease: str) -> pd.DataFrame:
    wide = pd.DataFrame(cases.astype(int), census.cases.index[sentinels], census.cases.columns)
    return wide.melt(ignore_index=False, value_name="cases").reset_index().assign(disease=disease)


def _load(db: warehouse.Warehouse, reports: pd.DataFrame, name: str) -> None:
    reports.to_csv(path := db.path.with_name(f"{name}.csv"), index=False)
    db.load(path)


def early_reports(source: Path, census: Census, rng: np.random.Generator, folder: Path, step: int) -> tuple[int, int]:
    """How many published estimates there were when 2% of the next week arrived, and how many changed or went.

    A tenth of the sentinels are still late for the week itself. Every `step`th week is tried.
    """
    db, sentinels = _warehouse(source, census, folder, ["replayed"]), census.draw(rng, "random")
    reports = _reports(census, sentinels, census.cases.to_numpy()[sentinels], "replayed")
    weeks, compared, changed = list(census.cases.columns), 0, 0
    waiting = reports
    for week, following in zip(weeks[1::step], weeks[2::step], strict=False):
        late = waiting[waiting["week"] == week].sample(frac=0.1, random_state=rng)
        due = waiting[waiting["week"] <= week].drop(late.index)
        early = waiting[waiting["week"] == following].sample(max(round(0.02 * len(sentinels)), 1), random_state=rng)
        waiting, published = waiting.drop([*due.index, *early.index]), []
        for name, rows in ((week, due), (f"early-{following}", early)):
            _load(db, rows, name)
            db.refresh()
            published.append(db.sql(f"from ({_PUBLISHED}) where estimate is not null").round(6))
        both = published[0].merge(published[1], how="outer", indicator=True)
        compared, changed = compared + len(published[0]), changed + int((both["_merge"] != "both").sum())
    return compared, changed


def typos(source: Path, census: Census, rng: np.random.Generator, folder: Path, replicates: int) -> Typos:
    """Each draw of sentinels is one disease as it was, and another with a typo in every third week."""
    frames, planted = [], list[tuple[str, int]]()
    for number in range(replicates):
        sentinels = census.draw(rng, "random")
        cases = census.cases.to_numpy()[sentinels]
        mistyped, weeks = _plant(census, rng, sentinels, cases, first=number % 3)
        frames += [
            _reports(census, sentinels, cases, f"real_{number}"),
            _reports(census, sentinels, mistyped, f"typo_{number}"),
        ]
        planted += [(f"typo_{number}", week) for week in weeks]
    db = _warehouse(source, census, folder, [str(frame["disease"].iloc[0]) for frame in frames])
    _load(db, pd.concat(frames), "reports")
    large = db.sql(f"select distinct disease, period from data_checks where effect > {HELD_EFFECT}")
    labels = list(census.cases.columns)
    held = {(disease, labels.index(period)) for disease, period in large.to_numpy()}
    return Typos(
        planted=len(planted),
        held=float(np.mean([each in held for each in planted])),
        held_in_vain=sum(disease.startswith("real") for disease, _ in held) / (replicates * len(labels)),
        held_after_typo=float(
            np.mean([(disease, week + 1) in held for disease, week in planted if week + 1 < len(labels)])
        ),
    )


def _plant(
    census: Census, rng: np.random.Generator, sentinels: Integers, cases: Floats, first: int
) -> tuple[Floats, list[int]]:
    """Any count times 10 or 100 that moves the national estimate by over 10% is as likely as another."""
    plan, mistyped, weeks = census.plan, cases.copy(), []
    stratum = plan.stratum[sentinels]
    weight = plan.frame.outpatients[stratum] / np.bincount(stratum, plan.outpatients[sentinels])[stratum]
    for week in range(first, cases.shape[1], 3):
        parts = weight * cases[:, week]
        choices = [
            (place, factor)
            for factor in (10, 100)
            for place in np.flatnonzero((factor - 1) * parts > 0.1 * parts.sum())
        ]
        if choices:
            place, factor = choices[rng.integers(len(choices))]
            mistyped[place, week] *= factor
            weeks.append(week)
    return mistyped, weeks
