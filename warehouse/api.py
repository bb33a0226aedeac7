"""The verbs of teiten, which the command line shares. Each imports what it needs, so that start-up stays quick."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from warehouse.dimensions.weeks import calendar_of, check_season_start, start_seasons_in
from warehouse.errors import TeitenError
from warehouse.ingest.outcome import raise_if_refused
from warehouse.messages import log
from warehouse.operations import adhoc, checks, status
from warehouse.store.database import Connection
from warehouse.store.location import DEFAULT_MEMORY_LIMIT, DEFAULT_WAIT, Location
from warehouse.store.scratch import scratch_folder
from warehouse.store.session import PathLike, Session, to_date, to_list, to_path, to_paths, to_texts

if TYPE_CHECKING:
    import pandas as pd

    from warehouse.dimensions.weeks import Period
    from warehouse.ingest.outcome import Outcome

When = str | int | date
OUTCOME_COLUMNS = ("file_name", "outcome", "layout", "load_id", "row_count", "issued")


def connect(path: PathLike | None = None, *, wait: float = DEFAULT_WAIT, memory_limit: str | None = None) -> Warehouse:
    """The warehouse at `path`, else at TEITEN_DB, else teiten.duckdb. The first call that writes creates it.

    The file is open only during a call, and readers never wait for teiten's writers. A call waits up to `wait` seconds
    for another writer. `memory_limit` bounds DuckDB; it defaults to TEITEN_MEMORY_LIMIT, else 1GB.
    """
    limit = memory_limit or os.environ.get("TEITEN_MEMORY_LIMIT") or DEFAULT_MEMORY_LIMIT
    return Warehouse(Location(to_path(path or os.environ.get("TEITEN_DB") or "teiten.duckdb"), wait, limit))


class Warehouse:
    """Made by `connect`. A period is a week (2015-W05), a year, a season (2014/15) or a date."""

    def __init__(self, location: Location) -> None:
        self._session = Session(location)

    @property
    def path(self) -> Path:
        """The warehouse's file."""
        return self._session.location.path

    def __enter__(self) -> Warehouse:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Allowed for habit's sake: nothing is held between calls."""

    def init(self, *, weeks: str | None = None, season_start: int | None = None) -> None:
        """Create the warehouse, with `iso` (the default) or `mmwr` weeks, or bring it up to date.

        Seasons start in week `season_start`, by default 36. It can be set until the first load.
        """
        check_season_start(season_start)
        with self._session.open(write=not self.path.exists(), weeks=weeks or "iso") as connection:
            calendar = calendar_of(connection)
            if weeks not in (None, calendar.system):
                raise TeitenError(
                    f"{self.path} has {calendar.system} weeks, which cannot be changed."
                    " Create another warehouse with --db."
                )
        if season_start not in (None, calendar.season_start):
            with self._session.open(write=True) as connection:
                start_seasons_in(connection, season_start)

    def load(
        self,
        *paths: PathLike | Sequence[PathLike],
        layout: str | None = None,
        issued: str | date | None = None,
        map: Mapping[str, object] | None = None,
        set: Mapping[str, object] | None = None,
        add_regions: Mapping[str, str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        dry_run: bool = False,
        where: Mapping[str, object] | None = None,
        country: str | None = None,
        weeks: str | None = None,
        days: bool = False,
        absent: str | None = None,
        replaces: int | Sequence[int] | None = None,
        recipe: PathLike | None = None,
        save_recipe: PathLike | None = None,
    ) -> pd.DataFrame:
        """Load files and folders; one row for each load. Raises RefusedError, after loading the rest, if a file is bad.

        In a dry run, `note` says how each file was understood, and `preview` holds its first rows.
        `where` gives, by column, the value or list of values of the rows to keep.
        """
        reading: dict[str, Any] = {"layout": layout, "sheet": sheet, "encoding": encoding, "decimal": decimal}
        reading |= {"dates": dates, "where": where, "country": country, "weeks": weeks, "recipe": recipe}
        reading |= {"days": days, "absent": absent, "replaces": replaces}
        outcomes = self._load(to_paths(paths), issued, map, set, add_regions, dry_run, reading, save_recipe)
        raise_if_refused(outcomes)
        return _outcome_frame(outcomes, *("note", "preview") * dry_run)

    def _load(
        self,
        paths: list[Path],
        issued: str | date | None,
        mapping: Mapping[str, object] | None,
        constants: Mapping[str, object] | None,
        add_regions: Mapping[str, str] | None,
        dry_run: bool,
        reading: Mapping[str, Any],
        save_recipe: PathLike | None = None,
    ) -> list[Outcome]:
        from warehouse.ingest.pipeline import new_calendar, request, saved_recipes
        from warehouse.ingest.pipeline.loader import Loader
        from warehouse.ingest.read.files import Unpacker, expand

        options = request.options(
            issued=to_date(issued, "--issued"), mapping=to_texts(mapping), constants=to_texts(constants), **reading
        )
        if not (files := expand(paths)):
            raise TeitenError(f"There is no data file in {', '.join(map(str, paths)) or 'an empty list of paths'}.")
        with scratch_folder() as folder:
            saved = saved_recipes.checked_path(to_path(save_recipe) if save_recipe else None, options)
            weeks = "iso" if self.path.exists() else new_calendar.of_files(files, options, folder)
            session, unpacker, outcomes = self._session, Unpacker(folder), None
            if self.path.exists():
                with session.open() as connection:
                    outcomes = Loader(connection, options, unpacker, dry_run=dry_run).load_if_known(files)
            elif dry_run:
                session = Session(replace(session.location, path=folder / "trial.duckdb"))
            if outcomes is None:
                with session.open(write=True, weeks=weeks, dry_run=dry_run) as connection:
                    outcomes = Loader(connection, options, unpacker, dry_run=dry_run).load(files, add_regions)
            saved_recipes.save(saved, options, files[0], outcomes, folder)
            return outcomes

    def loads(self) -> pd.DataFrame:
        """Every load, retracted ones included."""
        return self.sql("from loads order by load_id")

    def retract(self, load_id: int) -> None:
        """Stop a load from counting; what it replaced counts again."""
        from warehouse.operations.retract import retract

        with self._session.open(write=self.path.exists()) as connection:
            log.info(f'Retracted load {load_id} ({retract(connection, load_id)}). Run "teiten refresh".')

    def status(self) -> pd.DataFrame:
        """What is loaded, what is stale and what is missing: topic, state (ok or attention) and detail."""
        import pandas as pd

        with self._session.open() as connection:
            return pd.DataFrame(status.findings(connection), columns=list(status.COLUMNS))

    def check(self, *, as_of: str | date | None = None) -> pd.DataFrame:
        """What a careful person would query in the data: check, disease, region, period, sentinel_id and detail."""
        with self._session.open(as_of=as_of) as connection:
            return connection.execute(checks.FINDINGS).df()

    def link(self, *, review: PathLike | None = None) -> pd.DataFrame:
        """Match the roster to each survey, and write doubtful matches to `review`. One row for each survey."""
        from warehouse.linking.link import link

        with self._session.open(write=True) as connection:
            return link(connection, self.path, to_path(review) if review else None)

    def refresh(
        self, *, full: bool = False, publish: PathLike | Sequence[PathLike] = (), public: bool = False
    ) -> pd.DataFrame:
        """Bring the result tables up to date, then publish. Returns the run's record; no row if nothing was new."""
        run_id = self._refresh(full, publish, public)
        with self._session.open() as connection:
            return connection.execute(f"from refresh_runs where run_id = {run_id or 0}").df()

    def _refresh(self, full: bool, targets: PathLike | Sequence[PathLike], public: bool = False) -> int | None:
        from warehouse.operations.refresh import is_needed, refresh

        with self._session.open() as connection:
            has_work, run_id = full or is_needed(connection), None
        if has_work:
            with self._session.open(write=True) as connection:
                run_id = refresh(connection, full=full)
        self._publish_to_all(targets, public)
        return run_id

    def _publish_to_all(self, targets: PathLike | Sequence[PathLike], public: bool) -> None:
        """A target that fails does not hold back the others."""
        failures = []
        for target in [targets] if isinstance(targets, str | os.PathLike) else targets:
            try:
                self.publish(target, public=public or None)
            except TeitenError as error:
                failures.append(str(error))
        if failures:
            raise TeitenError("\n".join(failures))

    def update(
        self, inbox: PathLike, *, publish: PathLike | Sequence[PathLike] = (), public: bool = False
    ) -> pd.DataFrame:
        """Load what is new in a folder, refresh and publish. Raises RefusedError, after all that, if a file is bad."""
        return _outcome_frame(self._update(inbox, publish, public))

    def _update(self, inbox: PathLike, targets: PathLike | Sequence[PathLike], public: bool = False) -> list[Outcome]:
        from warehouse.operations.update import load_and_refresh

        outcomes = load_and_refresh(self._session, to_path(inbox))
        self._publish_to_all(targets, public)
        raise_if_refused(outcomes)
        return outcomes

    def backup(self, path: PathLike) -> Path:
        """Copy the warehouse to a new file, and verify the copy. It is not upgraded first."""
        from warehouse.operations.backup import backup

        target = to_path(path)
        with self._session.explaining():
            rows = backup(self._session.location, target)
        log.info(f"Wrote {target}, and found its {rows:,} rows equal to the warehouse's.")
        return target

    def publish(
        self,
        target: PathLike,
        *,
        file_format: str | None = None,
        schema: str | None = None,
        public: bool | None = None,
        min_cases: int | None = None,
        min_sentinels: int | None = None,
        take_over: bool = False,
        tables: str | Sequence[str] | None = None,
        start: When | None = None,
    ) -> None:
        """Copy the results to a .duckdb or .xlsx file, a folder (`parquet`, `csv` or `hubverse`), or postgresql://...

        A `public` copy withholds counts under `min_cases` (5) and figures from fewer than `min_sentinels` (3), and
        stays so until `public` is False. `take_over` replaces a copy that came from another warehouse.
        `tables` (`bi`, or names) and the week to `start` from make a smaller copy, which stays so until given `all`.
        """
        from warehouse.publish.marks import Request
        from warehouse.publish.results import publish_results

        request = Request(take_over=take_over, public=public, min_cases=min_cases, min_sentinels=min_sentinels)
        publish_results(
            self._session, target, request, file_format=file_format, schema=schema, tables=to_list(tables), start=start
        )

    def dashboard(self, target: str, path: PathLike = "dashboard.zip", *, schema: str = "teiten") -> Path:
        """Write a Superset dashboard, as a bundle to import, for the copy at postgresql://... It holds no password."""
        from warehouse.publish.superset.bundle import write

        with self._session.open() as connection:
            return write(connection, target, schema, to_path(path))

    def sql(
        self, query: str, parameters: adhoc.Parameters = None, *, write: bool = False, as_of: str | date | None = None
    ) -> pd.DataFrame:
        """Run SQL, read-only unless `write`. `as_of` shows the views as they stood on that day."""
        with adhoc.executed(self._session, query, parameters, write=write, as_of=as_of) as result:
            return result.df()

    def incidence(
        self,
        disease: str,
        start: When,
        end: When | None = None,
        *,
        region: str | None = None,
        by: str | Sequence[str] = (),
        ages: str | Sequence[str] | None = None,
        method: str = "both",
        interval: str = "published",
        separate_types: bool = False,
        level: float = 0.95,
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """Estimated cases from `start` to `end`, by any of week, region, sex and age_group."""
        from warehouse.analyses.incidence.query import incidence

        with self._session.open(as_of=as_of) as connection:
            return incidence(
                connection,
                _code(connection, "disease", disease) or "",
                calendar_of(connection).between(start, end),
                region=_code(connection, "region", region),
                by=to_list(by),
                method=method,
                interval=interval,
                separate_types=separate_types,
                age_groups=to_list(ages),
                level=level,
            )

    def thresholds(
        self,
        disease: str,
        season: str | int,
        *,
        region: str | None = None,
        exclusions: bool = True,
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """A season's epidemic and intensity thresholds in each region, by the Moving Epidemic Method."""
        from warehouse.analyses.thresholds.query import thresholds

        with self._session.open(as_of=as_of) as connection:
            code, place = _code(connection, "disease", disease) or "", _code(connection, "region", region)
            return thresholds(connection, code, season, region=place, exclusions=exclusions)

    def signals(
        self,
        disease: str | None = None,
        start: When | None = None,
        end: When | None = None,
        *,
        region: str | None = None,
        method: str | None = None,
        offset: bool = True,
        exclusions: bool = True,
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """Whether counts are unusually high, by default in the latest week. `alarm` is NA where not assessed.

        Within a week the alarms come first, by rank. `attrs["alarms_by_chance"]` is how many to expect by chance.
        """
        from warehouse.analyses.signals.query import signals

        with self._session.open(as_of=as_of) as connection:
            return signals(
                connection,
                _code(connection, "disease", disease),
                _period(connection, start, end),
                region=_code(connection, "region", region),
                method=method,
                offset=offset,
                exclusions=exclusions,
            )

    def nowcast(self, disease: str, *, region: str | None = None, as_of: str | date | None = None) -> pd.DataFrame:
        """Recent weeks' counts as they will be once late reports and corrections are in, with 95% intervals."""
        from warehouse.analyses.nowcasts.query import nowcast

        with self._session.open(as_of=as_of) as connection:
            code, place = _code(connection, "disease", disease) or "", _code(connection, "region", region)
            return nowcast(connection, code, region=place)

    def explain(
        self,
        disease: str,
        start: When,
        end: When | None = None,
        *,
        region: str | None = None,
        method: str = "ratio",
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """The strata behind an estimate, whose rows add up to it and its variance. `attrs["files"]` names its files."""
        from warehouse.analyses.incidence.explain import explain

        with self._session.open(as_of=as_of) as connection:
            return explain(
                connection,
                _code(connection, "disease", disease) or "",
                calendar_of(connection).between(start, end),
                region=_code(connection, "region", region),
                method=method,
            )

    def sex_ratio(
        self,
        disease: str | None = None,
        start: When | None = None,
        end: When | None = None,
        *,
        study: str | None = None,
        region: str | None = None,
        ages: str | Sequence[str] | None = None,
        versus_start: When | None = None,
        versus_end: When | None = None,
        versus_disease: str | None = None,
        null_ratio: float = 1.0,
        exact: bool = False,
        vaccine_adjusted: bool = False,
        level: float = 0.95,
        as_of: str | date | None = None,
    ) -> pd.DataFrame:
        """Male-to-female morbidity ratios of a disease or a study by age group, with `all` last."""
        from warehouse.analyses.sex_ratios.query import on_request

        with self._session.open(as_of=as_of) as connection:
            return on_request(
                connection,
                disease=_code(connection, "disease", disease),
                study=study,
                period=_period(connection, start, end),
                region=_code(connection, "region", region),
                versus_disease=_code(connection, "disease", versus_disease),
                versus_period=_period(connection, versus_start, versus_end),
                vaccine_adjusted=vaccine_adjusted,
                age_groups=to_list(ages),
                null_ratio=null_ratio,
                exact=exact,
                level=level,
            )

    def burden(
        self,
        study: str,
        syndrome: str,
        *,
        ages: str | Sequence[str] | None = None,
        subtype: str = "h1n1pdm09",
        start: When | None = None,
        end: When | None = None,
        interval: str = "default",
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Laboratory-adjusted cases and rates of `death`, `sari` or `ili` by age group, with `all` last."""
        from warehouse.analyses.burden.query import burden

        with self._session.open() as connection:
            period = _period(connection, start, end)
            return burden(
                connection,
                study,
                syndrome,
                age_groups=to_list(ages),
                subtype=subtype,
                period=period,
                interval=interval,
                level=level,
            )

    def imprinting(self, region: str, year: int) -> pd.DataFrame:
        """For each birth year, the probability that by `year` the first infection was with each subtype."""
        from analytics.imprinting import imprinting
        from warehouse.analyses.imprinting.circulation import histories

        with self._session.open() as connection:
            [[own, *parents]] = histories(connection, [_code(connection, "region", region) or ""]).values()
            return imprinting(own, year, parents=parents)

    def regress(
        self,
        study: str,
        outcome: str,
        *,
        subtype: str | None = None,
        constrained: bool = False,
        same_subtype: bool = False,
        without: str | Sequence[str] = (),
        seed: int = 0,
    ) -> pd.DataFrame:
        """Fit the age-spline model, store it in the model tables, and return its terms. `attrs["fit"]` names it."""
        from warehouse.analyses.models.model import Model
        from warehouse.analyses.models.query import fit_and_store

        model = Model(study, outcome, subtype, constrained, same_subtype, tuple(sorted(to_list(without))), seed)
        with self._session.open(write=self.path.exists()) as connection:
            return fit_and_store(connection, model)

    def report(
        self,
        path: PathLike = "report.html",
        *,
        disease: str | None = None,
        region: str | None = None,
        week: When | None = None,
        lang: str = "en",
        all: PathLike | None = None,
    ) -> Path:
        """Write the weekly bulletin as one HTML file: by default on the top region and the latest week.

        `all` is a folder that gets a linked page for each disease instead. Returns the page to open.
        """
        from warehouse.report.bulletin import write, write_all

        if all is not None and (Path(path) != Path("report.html") or disease is not None):
            raise TeitenError("--all writes every disease to a folder. Give no file and no --disease with it.")
        with self._session.open() as connection:
            region, period = _code(connection, "region", region), _period(connection, week, None)
            if all is not None:
                return write_all(connection, to_path(all), region, period, lang)
            page = to_path(path)
            write(connection, page, _code(connection, "disease", disease), region, period, lang)
        return page

    def demo(self, folder: PathLike = "teiten-demo") -> pd.DataFrame:
        """Write synthetic input files to `folder`, load and refresh. Returns the estimates beside the true total."""
        from warehouse.demo.run import run

        with self._session.open(write=True) as connection:
            return run(self, connection, to_path(folder))


def _code(connection: Connection, kind: str, text: str | None) -> str | None:
    from warehouse.dimensions.regions import code_of

    return None if text is None else code_of(connection, kind, text)


def _period(connection: Connection, start: When | None, end: When | None) -> Period | None:
    if start is None and end is not None:
        raise TeitenError(f"The period ends in {end} but has no start. Give both.")
    return None if start is None else calendar_of(connection).between(start, end)


def _outcome_frame(outcomes: Sequence[Outcome], *more: str) -> pd.DataFrame:
    import pandas as pd

    rows: list[dict[str, Any]] = [vars(outcome) for outcome in outcomes]
    return pd.DataFrame(rows, columns=[*OUTCOME_COLUMNS, *more]).astype({"load_id": "Int64", "row_count": "Int64"})
