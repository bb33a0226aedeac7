"""Derived tables: always what their SQL gives, and rebuilt only where something changed."""

import random
import re

import duckdb
import histories
import pytest
from support import EXHAUSTIVE, cli, client, draft, edit, in_ci, load, rows
from tiny_network import INSTITUTIONS, reports

import warehouse
from warehouse.store import catalog, spans
from warehouse.store.tables import metadata

STORED = [name for name, model in catalog.definitions().items() if model.materialized]
AREAS = "region,disease,week,cases,sentinels\n"


def derived(db):
    with client(db) as plain:
        return {name: plain.execute(f"from teiten_internal.stored_{name} order by all").fetchall() for name in STORED}


def rebuilt(db, new_db):
    with draft(new_db(db)) as twin:
        twin.refresh(full=True)
        return derived(twin)


@pytest.mark.parametrize("seed", [1, *in_ci(2, 3)])
def test_derived_tables_equal_those_built_from_nothing_after_every_change(db, new_db, seed):
    rng = random.Random(seed)
    histories.begin(db, rng)
    for _ in range(8 if EXHAUSTIVE else 5):
        histories.change(db, rng)
        assert derived(db) == rebuilt(db, new_db)


def test_building_week_by_week_gives_the_same_rows(db, new_db, monkeypatch):
    rng = random.Random(4)
    histories.begin(db, rng)
    load(db, AREAS + "".join(f"13,influenza,2015-W{week:02},{31 - week},1\n" for week in range(1, 9)))
    load(db, "disease,week,sentinel_id,cases\ninfluenza,2015-W02,S2,3\ninfluenza,2015-W03,S2,4")
    monkeypatch.setattr(spans, "MOST_REPORTS", 1)
    assert derived(db) == rebuilt(db, new_db)


@pytest.mark.parametrize("seed", [5, *in_ci(6)])
def test_as_of_equals_the_models_worked_out_without_stored_rows(db, seed):
    """A plain client that sets the variable gets no temporary tables, and so every view from its SQL."""
    rng = random.Random(seed)
    with draft(db, save=True):
        histories.begin(db, rng)
        for _ in range(8):
            histories.change(db, rng)
    for view in ("alerts", "area_weekly", "sentinel_weeks"):
        with duckdb.connect(db.path, read_only=True) as plain:
            wanted = plain.execute(f"set variable as_of = '2015-10-14'; from {view} order by all").df()
        assert db.sql(f"from {view} order by all", as_of="2015-10-14").equals(wanted)


def test_new_week_leaves_other_weeks_and_the_frame_alone(db):
    load(db, INSTITUTIONS, reports("2015-W01"))
    with duckdb.connect(db.path) as plain:  # Marks that a rebuild would wipe out.
        plain.execute("update teiten_internal.stored_area_weeks set note = 'mark'")
        plain.execute("update teiten_internal.stored_frame set source = 'mark'")
    load(db, reports("2015-W02"))
    assert rows(db, "select distinct period from area_weekly where note = 'mark'") == [("2015-W01",)]
    assert rows(db, "select source from frame") == [("mark",)]
    db.refresh(full=True)
    assert rows(db, "from area_weekly, frame where 'mark' in (note, frame.source)") == []


def test_new_week_does_not_even_rebuild_the_surveys(db):
    load(db, INSTITUTIONS, reports("2015-W01"))
    edit(db, "update teiten_internal.stored_institutions set name = 'mark'")
    load(db, reports("2015-W02"))
    assert rows(db, "select distinct name from institutions") == [("mark",)]


def test_warning_carries_on_from_stored_weeks_and_follows_their_revision(db):
    def week(number, cases):
        load(db, f"{AREAS}13,influenza,2015-W{number:02},{cases},1")
        return [alert for (alert,) in rows(db, "select alert from alerts where region = 'JP' order by period")]

    week(1, 30)
    assert week(6, 15) == ["warning", "warning"]
    assert week(12, 15) == ["warning", "warning", "advisory"]
    assert week(1, 29) == ["advisory"] * 3


def test_no_step_of_a_model_has_the_name_of_a_table_or_another_model():
    models = catalog.definitions()
    steps = {step for each in models.values() for step in re.findall(r"(\w+) as (?:not )?(?:mat\w+ )?\(", each.text)}
    assert steps & {*models, *metadata.tables} == set()


def test_no_stored_model_depends_on_the_day_or_on_results():
    """The builder would not know that they had changed. Setting the least completeness tells it."""
    models = catalog.definitions()
    upstream = [models[name] for name in catalog.upstream(*STORED)]
    assert [model.name for model in upstream if re.search(r"current_date|now\(|today\(", model.text)] == []
    tables = {word for model in upstream for word in model.reads if word in metadata.tables}
    assert {name for name in tables if not name.startswith("loaded_")} == {
        "loads",
        "load_weeks",
        "reporters",
        "weeks",
        "settings",
    }


def test_show_tables_lists_no_internal_view_or_derived_table(db):
    public = {name for name, each in catalog.definitions().items() if not each.internal and each.arguments is None}
    assert set(db.sql("show tables")["name"]) == {*public, *metadata.tables, "alembic_version"}


def test_views_work_in_a_warehouse_that_is_attached_under_another_name(db):
    load(db, INSTITUTIONS, reports("2015-W01"))
    with duckdb.connect() as plain:
        plain.execute(f"attach '{db.path}' as other (read_only)")
        for view in ("area_weekly", "area_cases", "stratum_weeks"):
            assert plain.execute(f"select max(cases) > 0 from other.{view}").fetchall() == [(True,)]


@pytest.fixture(scope="module")
def one_report(new_db):
    db = new_db()
    load(db, AREAS + "2,influenza,2015-W05,3,1")
    db.refresh()
    return db


@pytest.mark.parametrize(
    "statement",
    [
        "update loaded_area_reports set cases = 300",
        "update loaded_area_reports set disease = 'mumps'; from nowhere",
        "update teiten_internal.stored_area_weeks set cases = 0",
        'TRUNCATE "Signals"',
        "insert into loads from loads",
        "drop table loaded_cases",
        "create or replace view alerts as select 1",
        "alter table loads rename column issued to sent",
        "drop schema teiten_internal cascade",
    ],
)
def test_edit_of_what_is_teitens_is_refused_whole(new_db, one_report, statement):
    db = new_db(one_report)
    before = db.path.read_bytes()
    with pytest.raises(warehouse.TeitenError, match=r"teiten's own .* Nothing was changed"):
        db.sql(f"create table mine as select 1; {statement}", write=True)
    assert db.path.read_bytes() == before


def test_full_refresh_takes_up_an_edit_by_another_program(new_db, one_report):
    db = new_db(one_report)
    with duckdb.connect(db.path) as plain:
        plain.execute("update loaded_area_reports set cases = 300, disease = 'mumps', start_date = start_date + 70")
    db.refresh(full=True)
    assert rows(db, "select distinct disease, period, cases from area_weekly") == [("mumps", "2015-W15", 300)]


@pytest.mark.parametrize(
    "setting", ["default_order = 'desc'", "lock_configuration = true", "search_path = 'temp.main'"]
)
def test_users_settings_do_not_reach_the_saving(db, setting):
    db.sql(f"create table mine as select 7; set {setting}; begin; delete from teiten.main.mine", write=True)
    assert rows(db, "from mine") == [(7,)]


def test_own_table_made_from_teitens_is_no_edit(new_db, one_report):
    db = new_db(one_report)
    assert cli(db, "sql", "--write", "create table mine as from loaded_area_reports").stderr == ""
    assert rows(db, "select cases, is_stale from mine, bi_info") == [(3, False)]
