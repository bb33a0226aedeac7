"""Every issue of single sentinels' reports."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Date, Integer, String

from warehouse.store.tables.define import loaded, table, text

_REPORT = {"reporter_key": Integer, "disease": String, "start_date": Date}
# `issued` is NULL where it is the load's own date, and `day` where the row is for a whole week.
PIECE = {"issued": Date, "day": Date}
MARKS = {"dated": Date, "beside": ARRAY(Integer), "is_suppressed": Boolean}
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
    **PIECE,
)
loaded("report_totals", "issue date, reporter, disease, and week or day", _REPORT, cases=BigInteger, **PIECE, **MARKS)
