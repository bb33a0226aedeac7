"""What weekly figures are judged by."""

from warehouse.ingest.layouts.columns import DISEASE, REGION, Column, Layout

LAYOUTS = (
    Layout(
        "alert_levels",
        (
            DISEASE,
            REGION,
            Column("start_level", "number").needed,
            Column("end_level", "number").needed,
            Column("advisory_level", "number"),
            Column("from_week", "period"),
        ),
        ("disease", "region", "from_week"),
    ),
)
