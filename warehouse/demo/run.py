"""The demo: synthetic input files, loaded and refreshed as anyone's would be."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from analytics.incidence.arrays import Integers
from warehouse.demo import cities, cohort, history, nation, prefectures, roster
from warehouse.dimensions.weeks import Calendar, calendar_of
from warehouse.errors import TeitenError
from warehouse.linking.link import LOAD_NAME
from warehouse.messages import log, silenced
from warehouse.store.database import Connection, column
from warehouse.store.loads import DEMO_PREFIX
from warehouse.store.sqltext import literal
from warehouse.store.week_table import SEASON_START

SEED = 2015
YEAR = 2015
# ISO 3166 leaves these codes to private use.
_COUNTRIES = ("XB", "XC", "XD")
_FIRST, _REVISED = "reports-2015-1-first", "reports-2015-2-revised"
_ISSUED = {_FIRST: "2016-01-06", _REVISED: "2016-03-01"}


class Verbs(Protocol):
    """What the demo uses of `Warehouse`, which calls it and so cannot be imported here."""

    @property
    def path(self) -> Path: ...
    @property
    def load(self) -> Callable[..., Any]: ...
    @property
    def link(self) -> Callable[..., pd.DataFrame]: ...
    @property
    def refresh(self) -> Callable[..., Any]: ...
    @property
    def regress(self) -> Callable[..., pd.DataFrame]: ...
    @property
    def report(self) -> Callable[..., Any]: ...
    @property
    def sql(self) -> Callable[..., pd.DataFrame]: ...


def _influenza(
    calendar: Calendar, land: nation.Nation, sentinels: Integers, names: dict[str, str], rng: np.random.Generator
) -> tuple[dict[str, pd.DataFrame], int]:
    cases, truth = nation.weekly_cases(land, sentinels, nation.seasonal_curve(calendar.weeks_in(YEAR), rng), rng)
    institutions = roster.name_institutions(land.frame, names, rng)
    listed = roster.respell(institutions.iloc[sentinels], rng).assign(sentinel_id=nation.sentinel_ids(len(sentinels)))
    # Of all reports 2% never come, 1% come late, and 1% are first sent with half their cases.
    fate = rng.random(cases.shape)
    first = np.where((fate >= 0.03) & (fate < 0.04), cases // 2, cases)
    issues = {_FIRST: (first, fate >= 0.03), _REVISED: (cases, (fate >= 0.02) & (fate < 0.04))}
    files = {
        name: nation.report_rows(land, sentinels, counts, sent, rng).assign(disease="influenza", year=YEAR)
        for name, (counts, sent) in issues.items()
    }
    claimed = truth[:, :35].sum()
    return files | {
        "institutions-2014": institutions.assign(survey_year=2014),
        "sentinels": listed[["sentinel_id", "region", "institution_type", "name", "address"]],
        "claims": pd.DataFrame(
            [("influenza", "JP", "2014/15", round(claimed * 0.95), 0.95, "2015-W01", "2015-W35")],
            columns=["disease", "region", "season", "patients", "coverage", "from_week", "to_week"],
        ),
    }, int(truth.sum())


def _by_prefecture(
    calendar: Calendar, land: nation.Nation, sentinels: Integers, national: pd.DataFrame, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    region, is_pediatric = land.region[sentinels], land.kind[sentinels] < 3
    yearly_cases = np.bincount(region, land.burden[sentinels]).astype(float)
    return {
        "prefectures-rsv": prefectures.rsv(calendar, np.bincount(region[is_pediatric]), rng),
        "prefectures-influenza": prefectures.influenza(calendar, np.bincount(region), yearly_cases, national, rng),
        "exclusions": prefectures.exclusions(calendar),
    }


def _files(calendar: Calendar, names: dict[str, str]) -> tuple[dict[str, pd.DataFrame], int]:
    streams = np.random.default_rng(SEED).spawn(5)
    land = nation.build(streams[0])
    sentinels = nation.choose_sentinels(land, streams[0], volunteers=True)
    files, truth = _influenza(calendar, land, sentinels, names, streams[0])
    national = history.area_reports(calendar, streams[3])
    files |= _by_prefecture(calendar, land, sentinels, national, streams[4])
    regions = [(code, f"Synthetic country {code}", None) for code in (cities.COUNTRY, *_COUNTRIES)]
    regions += [(code, f"Synthetic city {code}", cities.COUNTRY) for code in cities.CITIES]  # type: ignore[misc]
    circulation = cohort.synthetic_circulation(_COUNTRIES, streams[1])
    files |= {f"cities-{layout}": rows for layout, rows in cities.study(calendar, streams[2]).items()}
    return files | {
        "regions": pd.DataFrame(regions, columns=["region", "name", "parent"]),
        "populations": pd.concat(nation.populations(year) for year in (2004, 2005, 2009, 2010, YEAR)),
        "national-totals": national,
        "vaccination": history.vaccination(),
        "cohort-circulation": circulation,
        "cohort-cases": cohort.synthetic_cohort(20_000, circulation, streams[1]),
    }, truth


def _log_outbreak(connection: Connection) -> None:
    for name, period, cases, expected, rank in connection.execute(
        f"""select name, period, cases, expected, alarm_rank from ranked_alarms join regions using (region)
        where disease = 'rsv_infection' and region = {literal(prefectures.OUTBREAK_REGION)}
        order by period desc limit 1"""
    ).fetchall():
        log.info(
            f"An outbreak of RS virus was planted in {name}: {cases:,} cases in {period}, where {expected:,.0f} were"
            f" expected. It is alarm number {rank} of that week."
        )


def run(db: Verbs, connection: Connection, folder: Path) -> pd.DataFrame:
    others = (
        f"not starts_with(file_name, '{DEMO_PREFIX}') and file_name != {literal(LOAD_NAME)} and retracted_at is null"
    )
    if column(connection, f"from loads where {others}"):
        raise TeitenError(
            f"{db.path} holds data of yours, which synthetic data must not mix with. Use --db demo.duckdb."
        )
    if calendar_of(connection).season_start != SEASON_START:
        raise TeitenError(
            f"The demo's seasons start in week {SEASON_START}, and those of {db.path} do not. Use --db demo.duckdb."
        )
    log.info(f"Simulating a national year, and writing its files to {folder}.")
    names = dict(connection.execute("select region, local_name from regions where parent = 'JP'").fetchall())
    files, truth = _files(calendar_of(connection), names)
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{DEMO_PREFIX}{name}.csv" for name in files}
    for name, rows in files.items():
        connection.from_df(rows).write_csv(str(paths[name]), header=True, timestamp_format="%Y-%m-%d")

    log.info(f"Loading {len(files)} files into {db.path}.")
    db.load([path for name, path in paths.items() if name not in _ISSUED])
    for name, issued in _ISSUED.items():
        db.load(paths[name], issued=issued)
    if not column(connection, "from sentinel_links limit 1"):
        linked = db.link(review=folder / f"{DEMO_PREFIX}links-to-review.xlsx")["linked_share"].iloc[0]
        log.info(f"Linked {linked:.1%} of the sentinels to the survey by name and address.")
    db.refresh()
    with silenced():
        terms = db.regress("cohort", "infection", constrained=True).set_index("term")
    found = terms.loc["protection", ["estimate", "lower", "upper"]]
    log.info(
        "Protection in the cohort: log odds ratio {:.2f} ({:.2f} to {:.2f}); ".format(*found)
        + f"the true one is {cohort.TRUE_PROTECTION}."
    )
    _log_outbreak(connection)
    db.report(folder / "report.html", week=f"{YEAR}-W09")
    return db.sql(
        f"""select method, estimate, lower, upper, rate_per_1000, {truth} as true_total,
        estimate / {truth} as times_true_total
        from incidence_estimates
        where disease = 'influenza' and period = '{YEAR}' and region = 'JP' and sex = 'all' and age_group = 'all'
        order by method desc"""
    )
