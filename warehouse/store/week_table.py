"""The table `weeks`: the calendar, for SQL."""

from datetime import timedelta
from functools import cache
from typing import Literal

from epiweeks import Week, Year

from warehouse.store import builder
from warehouse.store.database import Connection, put_setting
from warehouse.store.sqltext import rows_query

FIRST_YEAR, LAST_YEAR = 1900, 2099
# The first week of a season, unless the warehouse was created with another: read it from `Calendar.season_start`.
SEASON_START = 36
WEEK = timedelta(weeks=1)
SYSTEMS: dict[str, Literal["iso", "cdc"]] = {"iso": "iso", "mmwr": "cdc"}


def season_label(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


@cache
def weeks_in(year: int, system: str) -> int:
    return Year(year, SYSTEMS[system]).totalweeks()


def fill_weeks(connection: Connection, system: str) -> None:
    rows = []
    start = Week(FIRST_YEAR, 1, SYSTEMS[system]).startdate()
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        for week in range(1, weeks_in(year, system) + 1):
            season = season_label(year if week >= SEASON_START else year - 1)
            rows.append((f"{year}-W{week:02}", start, start + timedelta(days=6), year, week, season))
            start += WEEK
    columns = {"period": "varchar", "start_date": "date", "end_date": "date", "year": "int", "week": "int"}
    connection.execute(f"insert into weeks by name {rows_query(columns | {'season': 'varchar'}, rows)}")


def move_seasons(connection: Connection, first_week: int) -> None:
    """Let every season begin in another week of the year."""
    labels = rows_query(
        {"first_year": "int", "label": "varchar"},
        ((year, season_label(year)) for year in range(FIRST_YEAR - 1, LAST_YEAR + 1)),
    )
    connection.execute(
        f"update weeks set season = label from ({labels}) where first_year = year - (week < {first_week})::int"
    )
    put_setting(connection, "season_start", str(first_week))
    builder.outdate(connection)
