"""Early warning: the periods that are no baseline, and the stored thresholds, signals and nowcasts."""

from sqlalchemy import BigInteger, Boolean, Date, Double, Integer, String

from warehouse.store.tables.define import doubles, loaded, table, text

loaded("exclusions", "disease, region and first week", text("region from_week to_week"), **text("disease reason"))
table(
    "thresholds",
    "One row per disease, region and season: the Moving Epidemic Method's thresholds, from earlier seasons only.",
    text("disease region season"),
    **doubles("epidemic post_epidemic medium high very_high"),
    seasons_used=Integer,
    graded_on=String,
    cover=Double,
    note=String,
)
table(
    "signals",
    "One row per disease, region and week, for the disease's last 52 weeks: whether the count is unusually high.",
    text("disease region period") | {"start_date": Date, "verdict": String},
    method=String,
    cases=BigInteger,
    **doubles("expected upper"),
    alarm=Boolean,
    **doubles("exceedance chance"),
    **text("offset_by note"),
)
table(
    "nowcasts",
    "One row per disease, region and recent week: the count to expect once late reports and corrections are in.",
    text("disease region period") | {"start_date": Date, "issued": Date, "lag": Integer},
    reported=BigInteger,
    **doubles("nowcast lower upper"),
    note=String,
)
