"""Every issue of single sentinels' reports."""

from sqlalchemy import BigInteger, Boolean, Date, Integer, String

from warehouse.store.tables.define import loaded, table, text

_REPORT = {"reporter_key": Integer, "disease": String, "start_date": Date}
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
loaded("reports", "reporter, disease, week and cell", _REPORT | {"cell": Integer, "has_total": Boolean}, cases=Integer)
loaded("report_totals", "reporter, disease and week", _REPORT, cases=BigInteger)
