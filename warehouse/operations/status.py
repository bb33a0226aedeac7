"""The rows of `teiten status`: what is loaded, what is stale, and what is missing."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from warehouse.analyses.open_weeks import announcements, open_weeks
from warehouse.dimensions.sentinels import unknown_sentinels
from warehouse.dimensions.weeks import calendar_of
from warehouse.messages import count, some
from warehouse.operations import checks
from warehouse.store.database import Connection, column, scalar
from warehouse.store.loads import IS_CURRENT, is_demo
from warehouse.store.staleness import staleness
from warehouse.store.week_table import WEEK

COLUMNS = ("topic", "state", "detail")
OK, ATTENTION = "ok", "attention"
Finding = tuple[str, str, str]


def findings(connection: Connection) -> list[Finding]:
    return [
        *_loaded(connection),
        _results(connection),
        *_series(connection),
        *_weeks(connection),
        *(("open week", OK, sentence) for sentence in announcements(open_weeks(connection))),
        *_checks(connection),
        *_sentinels(connection),
        *_frame(connection),
    ]


def _loaded(connection: Connection) -> Iterator[Finding]:
    rows = connection.execute(
        f"select layout, count(*), sum(row_count), max(issued) from loads where {IS_CURRENT}"
        " group by layout order by min(load_id)"
    ).fetchall()
    yield (
        "warehouse",
        OK,
        f"{calendar_of(connection).system.upper()} weeks" + ("" if rows else "; nothing is loaded yet"),
    )
    if is_demo(connection):
        yield "warehouse", ATTENTION, "it holds the demo's synthetic data, which must not be quoted"
    for layout, loads, row_count, issued in rows:
        yield layout, OK, f"{count(loads, 'load')}, {count(row_count, 'row')}, last issued {issued}"


def _results(connection: Connection) -> Finding:
    last = connection.execute(
        "select outcome, started_at, note from refresh_runs order by run_id desc limit 1"
    ).fetchall()
    outcome, started_at, note = last[0] if last else (None, None, None)
    failure = (
        f" The refresh of {started_at} UTC is recorded as {outcome}. {note or ''}".rstrip()
        if outcome not in (None, "succeeded")
        else ""
    )
    if reason := staleness(connection):
        return "results", ATTENTION, f'stale: {reason}. Run "teiten refresh".{failure}'
    return (
        "results",
        ATTENTION if failure else OK,
        f"up to date.{failure}" if failure or not last else f"up to date, refreshed {started_at} UTC",
    )


def _series(connection: Connection) -> Iterator[Finding]:
    """What the weekly figures cannot be used for, and what the laboratories have sent."""
    if rates_only := column(
        connection,
        "select disease from area_weekly group by all having count(cases) = 0 and count(rate) > 0 order by 1",
    ):
        yield "rates", OK, f"{some(rates_only)}: rates without cases, so regions and weeks cannot be added up"
    if without_alerts := column(
        connection,
        """select disease || ' (' || rate_unit || ')' from alerts
        group by disease, rate_unit having count(alert) = 0 order by all""",
    ):
        yield "alerts", OK, f"none can be given for {some(without_alerts)}: no figure has the unit of the levels"
    for source, pathogens, regions, first, last in connection.execute(
        """select source, list(distinct pathogen order by pathogen), count(distinct region), min(period), max(period)
        from lab_weekly group by source order by source"""
    ).fetchall():
        yield "laboratory", OK, f"{some(pathogens)} in {count(regions, 'region')}, {first} to {last} (source: {source})"


def _checks(connection: Connection) -> Iterator[Finding]:
    if summary := checks.of_last_year(connection):
        has_findings, detail = summary
        yield "checks", ATTENTION if has_findings else OK, detail


def _weeks(connection: Connection) -> Iterator[Finding]:
    """Weeks absent from a year that has others. Diseases that lack the same weeks share a line."""
    calendar = calendar_of(connection)
    latest = scalar(connection, "select max(start_date) from active_weeks")
    gaps: dict[str, list[str]] = {}
    for disease, starts in connection.execute(
        "select disease, list(distinct start_date) from active_weeks group by all order by all"
    ).fetchall():
        by_year: dict[int, set[object]] = {}
        for start in starts:
            by_year.setdefault(calendar.number(start)[0], set()).add(start)
        missing = []
        for year, present in by_year.items():
            weeks = calendar.year(year).starts
            # A year that is mostly there should be whole, if it is over; a few weeks of one are a sample.
            is_over = weeks[-1] < latest or weeks[-1] + WEEK + timedelta(days=60) < date.today()
            mostly = len(present) > len(weeks) // 2
            first = weeks[0] if mostly and weeks[0] > min(starts) else min(set(weeks) & present)
            last = weeks[-1] if mostly and is_over else max(set(weeks) & present)
            missing += [start for start in weeks if first <= start <= last and start not in present]
        ordered = sorted(starts)
        missing += [
            earlier + step * WEEK
            for earlier, later in pairwise(ordered)
            if later - earlier <= 27 * WEEK
            for step in range(1, (later - earlier) // WEEK)
        ]
        if len(by_year) > 2:  # Weeks that no year has are a seasonal network's summer break.
            usual = {calendar.number(start)[1] for start in starts} | {53}
            missing = [start for start in missing if calendar.number(start)[1] in usual]
        if missing:
            gaps.setdefault(str(calendar.spans(list(set(missing)), 12)), []).append(disease)
    for spans, diseases in gaps.items():
        yield "missing weeks", ATTENTION, f"{spans}: {some(sorted(diseases, key=lambda name: name != 'influenza'), 3)}"


def _sentinels(connection: Connection) -> Iterator[Finding]:
    if message := unknown_sentinels(connection):
        yield "unknown sentinels", ATTENTION, message
    for survey, sentinels, unlinked, blank, shared in connection.execute(
        """select survey_year, count(*), list(sentinel_id order by sentinel_id) filter (institution_id is null),
            count(*) filter (institution_id is not null and coalesce(outpatients, 0) = 0),
            count(institution_id) - count(distinct institution_id)
        from sentinel_frame group by all order by all"""
    ).fetchall():
        if unlinked:
            yield (
                "unlinked sentinels",
                ATTENTION,
                (
                    f"{len(unlinked):,} of {sentinels:,} are not linked to the {survey} survey ({some(unlinked)}),"
                    ' so only the expansion method uses them. "teiten link" may find them.'
                ),
            )
        if blank:
            yield (
                "sentinels",
                ATTENTION,
                f"{blank:,} have no outpatients in the {survey} survey, so only the expansion method uses them.",
            )
        if shared:
            yield (
                "sentinels",
                ATTENTION,
                f"{shared:,} share their institution with another in the {survey} survey. Is one listed twice?",
            )
    if moved := column(
        connection,
        """select distinct sentinel_id from (select sentinel_id, sentinel_links.survey_year
        from sentinel_links join sentinel_terms using (sentinel_id)
        join institutions on (institutions.institution_id, institutions.survey_year)
            = (sentinel_links.institution_id, sentinel_links.survey_year)
        group by all having not bool_or(list_sort([sentinel_terms.region, institutions.region])
            in (select list_sort([region, ancestor]) from region_ancestor_terms))) order by all""",
    ):
        yield (
            "sentinels",
            ATTENTION,
            f"{len(moved):,} are linked to an institution in another region ({some(moved)}) than the roster's."
            " Have they moved, or does a survey reuse identifiers?",
        )
    blank, misplaced = connection.execute(
        """select (select count(*) from sentinel_weeks where cases is null),
            (select count(*) from unused_reports where unused_because = 'type does not report')"""
    ).fetchall()[0]
    if blank:
        yield "blank reports", ATTENTION, f"{count(blank, 'report')} with a blank count, treated as not reported."
    if misplaced:
        yield (
            "reports",
            ATTENTION,
            f"{count(misplaced, 'report')} from a type that does not report the disease, left out of estimates.",
        )


def _frame(connection: Connection) -> Iterator[Finding]:
    surveys = connection.execute(
        "select survey_year, sum(blank_outpatients) from frame group by all order by all"
    ).fetchall()
    if not surveys and scalar(connection, "select count(*) from active_loads where layout = 'reports'"):
        yield "frame", ATTENTION, "no institutions or strata are loaded, so nothing can be estimated."
    for survey, blanks in surveys:
        if blanks:
            yield (
                "frame",
                ATTENTION,
                f"{count(blanks, 'institution')} in the {survey} survey without an outpatient count.",
            )
    if censuses := column(
        connection,
        """select survey_year || ' ' || region || ' ' || institution_type
        from frame join sentinel_frame using (survey_year, region, institution_type) where source = 'institutions'
        group by all having count(institution_id) >= any_value(institutions) order by all""",
    ):
        yield (
            "frame",
            ATTENTION,
            f"every institution is a sentinel in {some(censuses)}. If there are others, load them or their totals.",
        )
    # The reports are read only if the roster makes it possible.
    possible = """from sentinel_frame left join frame using (survey_year, region, institution_type)
        select 1 group by survey_year, region, institution_type having count(*) > coalesce(max(institutions), 0)"""
    weekly = """select distinct survey_year || ' ' || region || ' ' || institution_type from stratum_weeks
        where sentinels > institutions order by all"""
    if column(connection, possible) and (overfull := column(connection, weekly)):
        yield (
            "frame",
            ATTENTION,
            f"more reporting sentinels than institutions in {some(overfull)}. Figures that include them are NULL.",
        )
