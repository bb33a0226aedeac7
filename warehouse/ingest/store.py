"""Writing a checked batch to the warehouse."""

from itertools import product

from analytics import ages
from analytics.ages import UNKNOWN
from warehouse.ingest.batch import Batch
from warehouse.ingest.layouts import Layout
from warehouse.messages import count, log
from warehouse.store import age_table
from warehouse.store.database import Connection, column, scalar
from warehouse.store.loads import Load, record
from warehouse.store.sqltext import literal, rows_query


def write(connection: Connection, batch: Batch, load: Load) -> int:
    layout, rows = batch.layout, batch.rows
    load_id = record(connection, load)
    age_table.register(connection, (str(group) for group in batch.values("age_group") if group))
    if layout.name == "reports":
        rows = _numbered(connection, batch, load_id)
    if layout.name == "links":
        rows = f"""(select staged.*, name as candidate_name, address as candidate_address
            from {rows} staged left join institutions using (institution_id, survey_year))"""
    table = f"loaded_{layout.name}"
    shared = set(column(connection, f"describe {table}")) & set(column(connection, f"describe from {rows}"))
    connection.execute(
        f"insert into {table} by name select {load_id} as load_id, {', '.join(sorted(shared))} from {rows}"
    )
    if layout.name == "reports":
        known = "filter (has_total)" if None in batch.values("cases") else ""
        connection.execute(
            f"""insert into loaded_report_totals by name
            select {load_id} as load_id, reporter_key, disease, start_date,
                sum(cases) {known} as cases
            from loaded_reports where load_id = {load_id} group by reporter_key, disease, start_date
            order by disease, start_date"""
        )
        table = "loaded_report_totals"
    weeks = f"select load_id, disease, start_date from {table} where load_id = {load_id}"
    if batch.rates:
        connection.execute(f"insert into loaded_area_rates by name select {load_id} as load_id, * from {batch.rates}")
        weeks += f" union all select {load_id}, disease, start_date from {batch.rates}"
    if "disease" in layout.unit:
        connection.execute(f"insert into load_weeks by name select distinct * from ({weeks})")
    _warn_of_blanks(connection, layout, table, load, load_id)
    _tell_of_revisions(connection, layout, table, load, load_id)
    return load_id


def _numbered(connection: Connection, batch: Batch, load_id: int) -> str:
    """The rows with numbers for their identifiers and cells, which are far quicker to write and to group by."""
    kind = "sentinel_id" if batch.has("sentinel_id") else "institution_id"
    connection.execute(
        f"""insert into reporters (load_id, reporter_key, {kind})
        select {load_id}, (select coalesce(max(reporter_key), 0) from reporters) + row_number() over (order by value),
            value
        from ({batch.distinct(kind)}) anti join reporters on value = reporters.{kind}"""
    )
    groups = [UNKNOWN, *ages.known(str(group) for group in batch.values("age_group") if group)]
    cells = rows_query({"sex": "varchar", "age_group": "varchar"}, product(("male", "female", UNKNOWN), groups))
    connection.execute(
        f"""insert into cells by name
        select (select count(*) from cells) + row_number() over (order by sex, age_group) as cell, sex, age_group
        from ({cells}) anti join cells using (sex, age_group)"""
    )
    has_total = "bool_and(cases is not null) over (partition by reporter, disease, start_date)"
    if None not in batch.values("cases"):
        has_total = "true"
    return f"""(select staged.*, reporter_key, cell, {has_total} as has_total from {batch.rows} staged
        join reporters on reporter = reporters.{kind} join cells using (sex, age_group))"""


_BLANKS = {
    "reports": (
        "cases",
        "report",
        'a blank count, and so count as missing. If blank means none, retract and load with --map "cases:=0"',
    ),
    "institutions": (
        "outpatients",
        "institution",
        "no outpatient count: they count as institutions, and add no outpatients",
    ),
    "strata": ("outpatients", "row", "no outpatient count, so the ratio method cannot be used there"),
    "populations": ("population", "row", "a blank population, so no rate can be given there"),
}


def _warn_of_blanks(connection: Connection, layout: Layout, table: str, load: Load, load_id: int) -> None:
    if layout.name in _BLANKS:
        name, noun, consequence = _BLANKS[layout.name]
        if blanks := scalar(connection, f"select count(*) from {table} where load_id = {load_id} and {name} is null"):
            log.warning(f"{load.file_name}: {count(blanks, noun)} with {consequence}.")


def _tell_of_revisions(connection: Connection, layout: Layout, table: str, load: Load, load_id: int) -> None:
    key = [name.replace("reporter", "reporter_key") for name in layout.unit or layout.key]
    others = (
        f"select load_id from loads where layout = {literal(layout.name)} and retracted_at is null"
        f" and load_id != {load_id}"
    )
    if "disease" in layout.unit:
        own_weeks = f"(select disease, start_date from load_weeks where load_id = {load_id})"
        others = (
            f"select distinct load_id from load_weeks join {own_weeks} using (disease, start_date)"
            f" where load_id in ({others})"
        )
    if not (other_ids := column(connection, others)):
        return
    if layout.name == "cases":
        key.append("if(case_id is null, region, null)")
    same = f"hash({', '.join(key)})"
    earlier, later = connection.execute(
        f"""select count(*) filter (not is_later), count(*) filter (is_later) from (
            select max(loads.issued) > {literal(load.issued)} as is_later from {table} join loads using (load_id)
            where load_id in ({", ".join(map(str, other_ids))}) and load_id between {min(other_ids)}
            and {max(other_ids)}
                and {same} in (select {same} from {table} where load_id = {load_id})
            group by {same})"""
    ).fetchall()[0]
    nouns = ("report", "reports") if layout.weekly else ("entry", "entries")
    if (
        earlier
        and layout.name == "cases"
        and scalar(connection, f"select bool_or(case_id is null) from {table} where load_id = {load_id}")
    ):
        log.warning(
            f"{load.file_name}: without a case_id, its rows replace those loaded earlier for the same study and region."
            " To add to them, retract this load and give each case an identifier."
        )
    elif earlier and layout.name == "cases":
        log.warning(
            f"{load.file_name}: replaces {count(earlier, 'patient')} with the same study and case_id. If they are"
            " other patients, retract this load and give them identifiers of their own."
        )
    elif earlier:
        log.info(f"{load.file_name}: revises {count(earlier, *nouns)}.")
    if later:
        log.info(f"{load.file_name}: a later issue stands for {count(later, *nouns)} in it.")
