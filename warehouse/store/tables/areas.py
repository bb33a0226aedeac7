"""Every issue of the figures for whole regions."""

from sqlalchemy import BigInteger, Date, Double, String

from warehouse.store.tables.define import doubles, loaded, text

loaded(
    "alert_levels",
    "disease, region and first week",
    text("disease region") | doubles("start_level end_level"),
    advisory_level=Double,
    from_week=String,
)
loaded(
    "area_reports",
    "region, disease, week, sex and age group",
    text("region disease") | {"start_date": Date} | text("sex age_group"),
    cases=BigInteger,
    sentinels=BigInteger,
    cases_per_sentinel=Double,
)
