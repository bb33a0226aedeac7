"""Settings, and the record of loads and refreshes."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Date, DateTime, Double, Integer, String

from warehouse.store.tables.define import table, text

table("settings", "One row per setting of this warehouse.", text("setting value"), internal=True)
table(
    "loads",
    "One row per load: the rows of one layout from one file.",
    {"load_id": Integer}
    | text("file_name content_hash layout options")
    | {"row_count": BigInteger, "loaded_at": DateTime, "issued": Date, "issued_from": String},
    retracted_at=DateTime,
    replaces=ARRAY(Integer),
    replaced_on=Date,
    issue_dates=ARRAY(Date),
    has_pieces=Boolean,
    split_by=ARRAY(String),
)
table(
    "load_weeks",
    "One row per load of reports or area reports, issue date, disease and week in it.",
    {"load_id": Integer, "disease": String, "start_date": Date},
    issued=Date,
    last_day=Date,
    internal=True,
)
table(
    "refresh_runs",
    "One row per refresh that had work to do.",
    {"run_id": Integer, "started_at": DateTime, "version": String, "definition": String, "is_full": Boolean}
    | {"outcome": String, "load_ids": ARRAY(Integer)},
    finished_at=DateTime,
    note=String,
)
table(
    "result_inputs",
    "One row per partition of a result table (subject and period), with the loads it was computed from.",
    text("result subject period fingerprint") | {"load_ids": ARRAY(Integer)},
    run_id=Integer,
    internal=True,
)
table(
    "coded_notes",
    "One row per distinct note of the result tables, with the codes and parameters that it was written from.",
    text("note coded"),
    internal=True,
)
table(
    "accepted_findings",
    "One row per time that a finding of the checks was queried, and accepted as right.",
    text("finding check detail why") | {"accepted_at": DateTime},
    **text("disease region period sentinel_id"),
    doubted_figure=Double,
)
