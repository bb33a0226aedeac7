"""Validates the identifiers and regions of sentinels' reports."""

from warehouse.ingest.validate.batch import Batch
from warehouse.store.database import Connection
from warehouse.store.sqltext import rows_query


def _reports(batch: Batch, connection: Connection) -> None:
    kinds = {"sentinel_id" in staged.table.found for staged in batch.staged_tables}
    if len(kinds) > 1:
        message = "'some sheets name sentinels and others institutions. Load them one by one with --sheet.'"
        batch.check(None, f"select min(position) as position, {message} from {batch.rows}")
    batch.amend(f"*, {'sentinel_id' if True in kinds else 'institution_id'} as reporter")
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


RULES = {"reports": _reports}
