"""The rules that hold between the cells of a row and between rows. Each returns the offending rows."""

from collections.abc import Callable
from datetime import date

from warehouse.dimensions.text import fold
from warehouse.dimensions.weeks import calendar_of
from warehouse.ingest import blanks, totals
from warehouse.ingest.batch import Batch
from warehouse.ingest.problems import quoted
from warehouse.messages import log
from warehouse.store.database import Connection, column, scalar
from warehouse.store.sqltext import literal, rows_query
from warehouse.store.week_table import SEASON_START


def apply(batch: Batch, connection: Connection) -> None:
    """Check the rows, and leave `batch.rows` in the shape of the layout's table."""
    layout = batch.layout
    if layout.weekly:
        _place_in_weeks(batch, connection)
    if layout.name in _RULES:
        _RULES[layout.name](batch, connection)
    if "study" in layout.key:
        _one_spelling_of_each_study(batch, connection)
    if layout.measure:
        blanks.name(batch)
    _unique(batch)
    if layout.measure and not batch.problems:
        totals.resolve(batch)
    if layout.name in ("area_reports", "populations", "strata") and not batch.problems:
        totals.check_regions(batch, connection)


def _refuse(batch: Batch, name: str | None, condition: str, message: str) -> None:
    batch.check(name, f"select position, {message} from {batch.rows} where {condition}")


def _amend(batch: Batch, columns: str) -> None:
    batch.rows = batch.define(f"select {columns} from {batch.rows}")


def _unique(batch: Batch) -> None:
    key = ", ".join(batch.layout.key)
    rows = f"(from {batch.rows} where case_id is not null)" if batch.layout.name == "cases" else batch.rows
    # Hashes are cheap to group, and only the rows whose hash recurs are compared in full.
    recurring = batch.define(f"select hash({key}) as h from {rows} group by h having count(*) > 1", kind="table")
    if not scalar(batch.scratch, f"select count(*) from {recurring}"):
        return
    shown = ["period" if name == "start_date" else name for name in batch.layout.key]
    described = ", ".join(f"nullif({name}::varchar, 'unknown')" for name in shown)
    batch.check(
        None,
        f"""select position, 'this row is a duplicate: {{line}} has the same key (' || concat_ws(', ', {described})
            || '). Remove one, or add them up. A correction goes in a later file.',
            min(position) over (partition by {key}) as earlier
        from {rows} where hash({key}) in (select h from {recurring} order by h limit 100000)
        qualify position > earlier""",
    )


def _place_in_weeks(batch: Batch, connection: Connection) -> None:
    calendar = calendar_of(connection)
    years = {year for year in batch.values("year") if isinstance(year, int)}
    weeks = {week for week in batch.values("week") | batch.values("date") if isinstance(week, int)}
    numbers = {week for week in weeks if week > 100} | {
        year * 100 + week for year in years for week in weeks if week < 100
    }
    known, impossible = [], []
    for number in sorted(numbers):
        try:
            start = calendar.start(*divmod(number, 100))
            known.append((number, start, calendar.label(start)))
        except ValueError as error:
            impossible.append((number, str(error)))
    rows = batch.define(
        f"select *, if(week < 100, year * 100 + week, coalesce(week, date)) as number from {batch.rows}"
    )
    batch.rows = rows
    if impossible:
        reasons = rows_query({"number": "int", "reason": "varchar"}, impossible)
        # Only these weeks can be impossible, and saying so spares most rows their joins.
        batch.check("week", f"select position, reason from {rows} join ({reasons}) using (number) where week = 53")
    if any(week < 100 for week in weeks) and not all("year" in part.table.found for part in batch.parts):
        message = """'"' || week || '" is a week without a year. Add a column "year", or --set year=2015.'"""
        batch.check("week", f"select position, {message} from {rows} where number is null order by position limit 1")
    placed = batch.define(rows_query({"number": "int", "start_date": "date", "period": "varchar"}, known), kind="table")
    batch.rows = batch.define(f"from {rows} join {placed} using (number)")
    if years and any(week > 100 for week in weeks):
        _refuse(
            batch,
            "year",
            "year not in (number // 100, year(start_date), year(start_date + 6))",
            "year || ' is not the year of ' || period || '. Correct one of the two.'",
        )
    if known and known[-1][1] > date.today():
        future = f"select max(period) from {batch.rows} where start_date > {literal(date.today())}"
        if period := scalar(batch.scratch, future):
            log.warning(f"{batch.parts[0].table.grid.name}: {period} has not begun yet. Is its year right?")


def _one_spelling_of_each_study(batch: Batch, connection: Connection) -> None:
    """A slip in a study's name would silently take its rows out of the study."""
    spellings: dict[str, str] = {}
    for study in column(connection, "select study from cases union select study from care_surveys") + column(
        batch.scratch, f"select study from {batch.rows} group by study order by count(*) desc, study limit 1000"
    ):
        if (usual := spellings.setdefault(fold(study), study)) != study:
            message = f'{quoted(study)} is nearly {quoted(usual)}. Spell it so, or add --map "study:{study}={usual}".'
            batch.check(
                "study",
                f"select min(position) as position, {literal(message)} from {batch.rows}"
                f" where study = {literal(study)} having count(*) > 0",
            )


def _regions(batch: Batch, connection: Connection) -> None:
    parents = dict(connection.execute("select region, parent from regions").fetchall())
    if not batch.has("parent"):  # A file that only renames regions must not detach them from their country.
        earlier = rows_query({"region": "varchar", "parent": "varchar"}, parents.items())
        batch.rows = batch.define(
            f"from (select * exclude (parent) from {batch.rows}) left join ({earlier}) using (region)"
        )
    parents |= dict(batch.scratch.execute(f"select region, parent from {batch.rows}").fetchall())
    endless = set(parents)
    for depth in range(10):
        endless = {region for region in endless if (parents[region] in endless if depth else parents[region])}
    _refuse(
        batch,
        "parent",
        f"list_contains({literal(sorted(endless))}::varchar[], region)",
        "region || ' lies inside itself, or more than 10 levels deep. Leave the parent of the top region blank.'",
    )


def _alert_levels(batch: Batch, _connection: Connection) -> None:
    _refuse(batch, "end_level", "end_level > start_level", "end_level || ' is above the start level. Swap the two.'")


def _sentinels(batch: Batch, _connection: Connection) -> None:
    _refuse(batch, "active_to", "active_to < active_from", "active_to || ' is before the first day. Swap the two.'")
    _amend(
        batch,
        "* replace (if(institution_id in ('NA', 'N/A', 'NaN', 'nan', 'NULL'), null, institution_id) as institution_id)",
    )


def _links(batch: Batch, _connection: Connection) -> None:
    _refuse(batch, "institution_id", "accept and institution_id is null", "'an accepted link needs an institution.'")
    batch.rows = batch.define(f"select *, 'person' as decided_by from {batch.rows} where institution_id is not null")
    for name in ("sentinel_id", "institution_id"):
        batch.check(
            "accept",
            f"""select position, {name} || ' is accepted in {{line}} too. Links are one to one: accept only one.',
                min(position) over (partition by {name}, survey_year) as earlier
            from {batch.rows} where accept qualify position > earlier""",
        )


def _reports(batch: Batch, connection: Connection) -> None:
    kinds = {"sentinel_id" in part.table.found for part in batch.parts}
    if len(kinds) > 1:
        message = "'some sheets name sentinels and others institutions. Load them one by one with --sheet.'"
        batch.check(None, f"select min(position) as position, {message} from {batch.rows}")
    _amend(batch, f"*, {'sentinel_id' if True in kinds else 'institution_id'} as reporter")
    if batch.has("region"):  # Where each prefecture numbers its own sentinels, one report would replace another.
        listed = "sentinel_id, region from sentinels" if True in kinds else "institution_id, region from institutions"
        homes = connection.execute(
            f"""with homes(reporter, region) as (select distinct {listed}),
                related as (select region, ancestor from region_ancestors union select ancestor, region
                from region_ancestors)
            select reporter, max(region), list(ancestor) from homes join related using (region) group by reporter"""
        ).fetchall()
        places = rows_query({"reporter": "varchar", "home": "varchar", "related": "varchar[]"}, homes)
        batch.check(
            "region",
            f"""select min(position) as position, reporter || ' lies in ' || home || ', not in ' || region
            || '. An identifier'
                || ' must be unique across regions. If this one is, ignore the column with --map "THEIRS=".'
            from {batch.rows} join ({places}) using (reporter) where not list_contains(related, region)
            group by reporter, home, region""",
        )


def _area_reports(batch: Batch, _connection: Connection) -> None:
    report = "over (partition by region, disease, start_date)"
    if batch.has("sentinels"):
        batch.check(
            "sentinels",
            f"""select position, sentinels || ' differs from the ' || max(sentinels) {report}
                || ' of another row of this region and week. Give the whole report one number of sentinels.'
            from {batch.rows} qualify sentinels != max(sentinels) {report}""",
        )
        _refuse(batch, "sentinels", "sentinels = 0 and cases > 0", "'0 sentinels cannot report cases. Leave it blank.'")
    if len(batch.values("sex")) > 1 or len(batch.values("age_group")) > 1:
        # A rate by sex or age is not the region's rate.
        is_total = f"count(*) {report} = 1 or (coalesce(sex, 'all') = 'all' and coalesce(age_group, 'all') = 'all')"
        _amend(batch, f"* replace (if({is_total}, cases_per_sentinel, null) as cases_per_sentinel)")


def _claims(batch: Batch, connection: Connection) -> None:
    _refuse(batch, "coverage", "coverage = 0", "'a coverage of 0 leaves nothing to compare with.'")
    # A bare week number lies in the season's first year from week 36 on, and in its second before that.
    as_period = ", ".join(
        f"printf('%d-W%02d', if({name} > 100, {name} // 100, season[:4]::int + ({name} < {SEASON_START})::int),"
        f" {name} % 100) as {name}"
        for name in ("from_week", "to_week")
    )
    _amend(batch, f"* replace ({as_period})")
    seasons = literal([season for season in batch.values("season") if season])
    weeks = literal(
        column(connection, f"select season || period from weeks where list_contains({seasons}::varchar[], season)")
    )
    for name in ("from_week", "to_week"):
        outside = f"not list_contains({weeks}::varchar[], season || {name})"
        _refuse(batch, name, outside, f"{name} || ' is not a week of the season ' || season || '.'")
    _refuse(batch, "to_week", "to_week < from_week", "to_week || ' is before ' || from_week || '. Swap the two.'")


def _vaccination(batch: Batch, _connection: Connection) -> None:
    _amend(batch, "* replace (coalesce(age_group, 'all') as age_group)")
    _refuse(batch, "sex", "sex = 'unknown'", "'coverage is for male, female or all.'")


def _cases(batch: Batch, _connection: Connection) -> None:
    _refuse(
        batch,
        "birth_year",
        "birth_year > year(onset_date)",
        "birth_year || ' is after the onset, ' || onset_date || '.'",
    )
    # Beside whole years, months are either the whole age or what the years leave over.
    age = "if(age_months >= 1 or age is null, age_months, floor(age) + age_months)"
    _amend(batch, f"* replace (coalesce({age}, age) as age, coalesce(sex, 'unknown') as sex)")


def _circulation(batch: Batch, _connection: Connection) -> None:
    _amend(batch, "* replace (coalesce(h2n2, 0) as h2n2), h1n1 + coalesce(h2n2, 0) + h3n2 as total")
    _amend(batch, "*, bool_and(abs(total - 1) < 0.011) over () as is_share")
    _refuse(
        batch,
        "h1n1",
        "not is_share and (h1n1 % 1 != 0 or h2n2 % 1 != 0 or h3n2 % 1 != 0) and (abs(total - 1) >= 0.011"
        f" or not exists (from {batch.rows} where abs(total - 1) >= 0.011 and (h1n1 % 1 != 0 or h3n2 % 1 != 0)))",
        "'the subtypes add up to ' || round(total, 4) || '. Give whole counts,"
        " or shares that add up to 1 in every row.'",
    )
    _refuse(batch, "specimens", "not is_share and total > specimens", "specimens || ' is fewer than were subtyped.'")


_RULES: dict[str, Callable[[Batch, Connection], None]] = {
    "regions": _regions,
    "alert_levels": _alert_levels,
    "sentinels": _sentinels,
    "links": _links,
    "reports": _reports,
    "area_reports": _area_reports,
    "claims": _claims,
    "vaccination": _vaccination,
    "cases": _cases,
    "circulation": _circulation,
}
