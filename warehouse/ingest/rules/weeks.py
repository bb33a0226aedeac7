"""The week of each row."""

from datetime import date

from warehouse.dimensions.weeks import calendar_of
from warehouse.ingest.batch import Batch
from warehouse.messages import log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal, rows_query


def place_in_weeks(batch: Batch, connection: Connection) -> None:
    calendar = calendar_of(connection)
    years = {year for year in batch.values("year") if isinstance(year, int)}
    weeks = {week for week in batch.values("week") | batch.values("date") if isinstance(week, int)}
    numbers = {week for week in weeks if week > 100} | {
        year * 100 + week for year in years for week in weeks if week < 100
    }
    known, impossible = [], []
    for number in sorted(numbers):
        try:
            start = calendar.start(*divmod(number, 100))
            known.append((number, start, calendar.label(start)))
        except ValueError as error:
            impossible.append((number, str(error)))
    rows = batch.define(
        f"select *, if(week < 100, year * 100 + week, coalesce(week, date)) as number from {batch.rows}"
    )
    batch.rows = rows
    if impossible:
        reasons = rows_query({"number": "int", "reason": "varchar"}, impossible)
        # Only these weeks can be impossible, and saying so spares most rows their joins.
        batch.check("week", f"select position, reason from {rows} join ({reasons}) using (number) where week = 53")
    if any(week < 100 for week in weeks) and not all("year" in part.table.found for part in batch.parts):
        message = """'"' || week || '" is a week without a year. Add a column "year", or --set year=2015.'"""
        batch.check("week", f"select position, {message} from {rows} where number is null order by position limit 1")
    placed = batch.define(rows_query({"number": "int", "start_date": "date", "period": "varchar"}, known), kind="table")
    batch.rows = batch.define(f"from {rows} join {placed} using (number)")
    if years and any(week > 100 for week in weeks):
        batch.refuse(
            "year",
            "year not in (number // 100, year(start_date), year(start_date + 6))",
            "year || ' is not the year of ' || period || '. Correct one of the two.'",
        )
    if known and known[-1][1] > date.today():
        future = f"select max(period) from {batch.rows} where start_date > {literal(date.today())}"
        if period := scalar(batch.scratch, future):
            log.warning(f"{batch.parts[0].table.grid.name}: {period} has not begun yet. Is its year right?")
