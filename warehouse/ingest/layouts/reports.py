"""Single sentinels' weekly reports."""

from warehouse.ingest.layouts.columns import CASES, CHECKED_REGION, DISEASE, INSTITUTION, SENTINEL, WHEN, broken_down

LAYOUTS = (
    broken_down(
        "reports",
        (SENTINEL.complete, INSTITUTION.complete, DISEASE, *WHEN, CHECKED_REGION),
        ("reporter", "disease", "start_date"),
        CASES,
    ),
)
