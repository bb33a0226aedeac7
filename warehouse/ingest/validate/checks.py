"""Runs all of a batch's validation rules, in order."""

from warehouse.ingest.layouts.reports import REPORT_LAYOUTS
from warehouse.ingest.validate import blank_sex_or_age, suppressed_counts, totals
from warehouse.ingest.validate.batch import Batch
from warehouse.ingest.validate.rules import areas, levels, network, report_dates, reports, studies, weeks
from warehouse.store.database import Connection, scalar

_RULES = network.RULES | levels.RULES | reports.RULES | areas.RULES | studies.RULES


def apply(batch: Batch, connection: Connection) -> None:
    """Check the rows, and leave `batch.rows` in the shape of the layout's table."""
    layout = batch.layout
    if layout.weekly:
        weeks.place_in_weeks(batch, connection)
        report_dates.extend_key(batch)
    if layout.name in _RULES:
        _RULES[layout.name](batch, connection)
    if layout.name in REPORT_LAYOUTS:
        report_dates.check_dates(batch)
    if "study" in layout.key:
        studies.one_spelling_of_each_study(batch, connection)
    if layout.measure:
        blank_sex_or_age.resolve(batch)
    if layout.name != "lab_reports":  # Its own rule merges rows, and refuses those that conflict.
        _unique(batch)
    if layout.name in REPORT_LAYOUTS and not batch.problems:
        suppressed_counts.fill_in(batch)
    if layout.name == "area_reports" and not batch.problems:
        areas.separate_rates(batch)
        report_dates.drop_rates_of_days(batch)
    if layout.measure and not batch.problems:
        totals.resolve(batch)
    if layout.name in ("populations", "strata") and not batch.problems:
        totals.check_regions(batch, connection)


def _unique(batch: Batch) -> None:
    key = ", ".join(batch.layout.key)
    rows = f"(from {batch.rows} where case_id is not null)" if batch.layout.name == "cases" else batch.rows
    # Hashes are cheap to group, and only the rows whose hash recurs are compared in full.
    recurring = batch.define(f"select hash({key}) as h from {rows} group by h having count(*) > 1", kind="table")
    if not scalar(batch.scratch, f"select count(*) from {recurring}"):
        return
    shown = ["period" if name == "start_date" else name for name in batch.layout.key if name != "file"]
    described = ", ".join(f"nullif({name}::varchar, 'unknown')" for name in shown)
    batch.check(
        None,
        f"""select position, 'this row is a duplicate: {{line}} has the same key (' || concat_ws(', ', {described})
            || '). Remove one, or add them up. A correction goes in a later file.',
            min(position) over (partition by {key}) as earlier
        from {rows} where hash({key}) in (select h from {recurring} order by h limit 100000)
        qualify position > earlier""",
    )
