"""Weeks and age groups."""

from sqlalchemy import Date, Integer, String

from warehouse.store.tables.define import table

table(
    "weeks",
    "One row per week from 1900 to 2099, in this warehouse's week system.",
    {"period": String, "start_date": Date, "end_date": Date, "year": Integer, "week": Integer, "season": String},
)
table(
    "age_groups",
    "One row per age group that was seeded, loaded or formed for a result.",
    {"age_group": String, "from_months": Integer},
    to_months=Integer,
)
