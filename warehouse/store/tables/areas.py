"""Every issue of the figures for whole regions, and the stored rows of area_weekly and alerts."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Date, Double, Integer, String

from warehouse.store.tables.define import doubles, loaded, table, text
from warehouse.store.tables.reports import MARKS, PIECE

loaded(
    "alert_levels",
    "disease, region and first week",
    text("disease region") | doubles("start_level end_level"),
    advisory_level=Double,
    from_week=String,
    rate_unit=String,
)
loaded(
    "area_reports",
    "issue date, region, disease, week or day, sex and age group",
    text("region disease") | {"start_date": Date} | text("sex age_group"),
    cases=BigInteger,
    sentinels=BigInteger,
    cases_per_sentinel=Double,
    **PIECE,
    **MARKS,
)
loaded(
    "area_rates",
    "region, disease, week, sex and age group with a rate or a denominator",
    text("region disease") | {"start_date": Date} | text("sex age_group") | {"has_count": Boolean},
    cases=BigInteger,
    sentinels=BigInteger,
    visits=BigInteger,
    catchment=BigInteger,
    rate=Double,
    issued=Date,
    rate_unit=String,
)
loaded(
    "lab_reports",
    "source, region, week, age group and subtype",
    text("source region") | {"start_date": Date} | text("pathogen age_group subtype"),
    tested=BigInteger,
    positive=BigInteger,
)

# The columns are in the order of the views that stand in for these tables.
_WEEK = text("disease period") | {"start_date": Date} | text("region")
table(
    "stored_area_weeks",
    "One row per disease, week and region: area_weekly, kept up to date by each load.",
    _WEEK,
    internal=True,
    cases=BigInteger,
    sentinels=BigInteger,
    cases_per_sentinel=Double,
    source=String,
    visits=BigInteger,
    catchment=BigInteger,
    rate=Double,
    rate_unit=String,
    is_partial=Boolean,
    is_suppressed=Boolean,
    in_progress=Boolean,
    note=String,
    unit_regions=ARRAY(String),
    area_regions=ARRAY(String),
    cover=Double,
)
table(
    "stored_alerts",
    "One row per disease with alert levels, week and region: alerts, kept up to date by each load.",
    _WEEK,
    internal=True,
    **doubles("cases_per_sentinel start_level end_level advisory_level"),
    alert=String,
    rate=Double,
    rate_unit=String,
)
table("stored_area_loads", "One row per load that the stored rows reflect.", {"load_id": Integer}, internal=True)
