"""Every issue of the counts of single sentinels and of whole regions."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Date, Double, Integer, String

from warehouse.store.tables.define import loaded, table, text

_REPORT = {"reporter_key": Integer, "disease": String, "start_date": Date}
# `issued` is NULL where it is the load's own date, and `day` where the row is for a whole week.
_PIECE = {"issued": Date, "day": Date}
_MARKS = {"dated": Date, "beside": ARRAY(Integer), "is_suppressed": Boolean}
table(
    "reporters",
    "One row per identifier used in report files: a sentinel's or an institution's, with its first load.",
    {"reporter_key": Integer, "load_id": Integer},
    **text("sentinel_id institution_id"),
    internal=True,
)
table(
    "cells",
    "One row per sex and age group that reports may use.",
    {"cell": Integer} | text("sex age_group"),
    internal=True,
)
loaded(
    "reports",
    "issue date, reporter, disease, week or day, and cell",
    _REPORT | {"cell": Integer, "has_total": Boolean},
    cases=Integer,
    **_PIECE,
)
loaded("report_totals", "issue date, reporter, disease, and week or day", _REPORT, cases=BigInteger, **_PIECE, **_MARKS)
loaded(
    "area_reports",
    "issue date, region, disease, week or day, sex and age group",
    text("region disease") | {"start_date": Date} | text("sex age_group"),
    cases=BigInteger,
    sentinels=BigInteger,
    cases_per_sentinel=Double,
    **_PIECE,
    **_MARKS,
)
