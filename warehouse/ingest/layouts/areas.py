"""Weekly figures for whole regions."""

from warehouse.ingest.layouts.columns import CASES, DISEASE, REGION, WHEN, Column, broken_down

LAYOUTS = (
    broken_down(
        "area_reports",
        (
            REGION,
            DISEASE,
            *WHEN,
            Column("sentinels", "count", "reporting_sentinels 定点数 報告定点数"),
            Column("cases_per_sentinel", "number", "定当 定点当たり報告数 定点当り報告数"),
        ),
        ("region", "disease", "start_date"),
        CASES,
    ),
)
