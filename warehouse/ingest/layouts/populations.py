"""The layout of populations."""

from warehouse.ingest.layouts.columns import REGION, YEAR, Column, broken_down

LAYOUTS = (
    broken_down(
        "populations",
        (REGION, YEAR.needed),
        ("region", "year"),
        Column("population", "persons", "pop 人口 総人口").present,
    ),
)
