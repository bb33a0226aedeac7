"""The rules for figures for whole regions."""

from warehouse.ingest.batch import Batch
from warehouse.store.database import Connection


def _area_reports(batch: Batch, _connection: Connection) -> None:
    report = "over (partition by region, disease, start_date)"
    if batch.has("sentinels"):
        batch.check(
            "sentinels",
            f"""select position, sentinels || ' differs from the ' || max(sentinels) {report}
                || ' of another row of this region and week. Give the whole report one number of sentinels.'
            from {batch.rows} qualify sentinels != max(sentinels) {report}""",
        )
        batch.refuse("sentinels", "sentinels = 0 and cases > 0", "'0 sentinels cannot report cases. Leave it blank.'")
    if len(batch.values("sex")) > 1 or len(batch.values("age_group")) > 1:
        # A rate by sex or age is not the region's rate.
        is_total = f"count(*) {report} = 1 or (coalesce(sex, 'all') = 'all' and coalesce(age_group, 'all') = 'all')"
        batch.amend(f"* replace (if({is_total}, cases_per_sentinel, null) as cases_per_sentinel)")


RULES = {"area_reports": _area_reports}
