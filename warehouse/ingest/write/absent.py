"""`--absent zero`: a sentinel or region that reports in a week gets 0 for the file's other diseases."""

from warehouse.ingest.validate.batch import Batch
from warehouse.messages import count, log, some
from warehouse.store.database import Connection, column


def add_zeros(connection: Connection, batch: Batch, first: int) -> None:
    """A zero takes one of its file's cells, so that a file of boys says nothing about girls."""
    if batch.layout.name == "reports":
        _for_sentinels(connection, first)
        return
    given = "select load_id, region, disease, start_date, issued, day, dated from loaded_area_reports"
    rates = f"select load_id, region, disease, start_date from loaded_area_rates where load_id >= {first}"
    connection.execute(
        f"""insert into loaded_area_reports by name
        select *, 0 as cases from ({_lacking(f"{given} where load_id >= {first}", "region")})
        join (
            select load_id, unnest(min({{'sex': sex, 'age_group': age_group}})) from loaded_area_reports
            where load_id >= {first} group by load_id
        ) using (load_id)
        anti join ({rates}) using (load_id, region, disease, start_date)"""
    )


def _lacking(given: str, sender: str) -> str:
    """The reports that are absent when a sender's week, or day, is first issued. A later issue gives only changes."""
    return f"""with given as ({given}),
        present as (
            select load_id, {sender}, start_date, day, min(issued) as issued, min(dated) as dated
            from given group by all
        ),
        wanted as (from present join (select distinct load_id, disease from given) using (load_id))
        select wanted.* from wanted anti join given
            on wanted.load_id = given.load_id and wanted.{sender} = given.{sender} and wanted.disease = given.disease
            and wanted.start_date = given.start_date and wanted.day is not distinct from given.day
            and wanted.issued is not distinct from given.issued"""


def _for_sentinels(connection: Connection, first: int) -> None:
    """Only diseases that the sentinel's type reports. Of an unknown sentinel, only those that every type does."""
    connection.execute(
        f"""create or replace temp table absent_reports as
        select lacking.*, reporter_sentinels.sentinel_id, places.institution_type is null as is_unknown,
            types.institution_type is not null or diseases.institution_types is null as is_reported
        from ({_lacking(f"from loaded_report_totals where load_id >= {first}", "reporter_key")}) lacking
        join reporter_sentinels using (reporter_key) join diseases using (disease)
        left join sentinel_places places on reporter_sentinels.sentinel_id = places.sentinel_id
            and start_date between places.first_week and places.last_week
        left join disease_types types on lacking.disease = types.disease
            and places.institution_type = types.institution_type
            and start_date between types.first_week and types.last_week"""
    )
    zeros = "(select load_id, reporter_key, disease, start_date, issued, day, dated, 0 as cases from absent_reports"
    zeros += " where is_reported)"
    erased = f"""select distinct sentinel_id || ' ' || disease from absent_reports
        join loaded_report_totals earlier using (reporter_key, disease, start_date)
        join active_loads on earlier.load_id = active_loads.load_id
        where is_reported and earlier.load_id < {first} and earlier.cases > 0
            and earlier.day is not distinct from absent_reports.day order by all"""
    if names := column(connection, erased):
        log.warning(
            f"--absent zero gives 0 where an earlier load has cases: {some(names)}. If the file holds only some"
            " corrections, retract it and load it without the flag."
        )
    connection.execute(
        f"""insert into loaded_reports by name select * exclude (dated), true as has_total from {zeros}
        join (select load_id, min(cell) as cell from loaded_reports where load_id >= {first} group by all)
        using (load_id)"""
    )
    connection.execute(f"insert into loaded_report_totals by name from {zeros}")
    unknown = "select distinct sentinel_id from absent_reports where is_unknown and not is_reported order by all"
    if names := column(connection, unknown):
        log.warning(
            f"--absent zero lacks the type of {count(len(names), 'unknown sentinel')} ({some(names)}), and gave no 0"
            " for diseases that only some types report. Load the roster or survey, then retract and load this again."
        )
    connection.execute("drop table absent_reports")
