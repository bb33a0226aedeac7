import json
import re
import subprocess
import sys

import duckdb
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from support import cli, edit, load, rows

import warehouse
from warehouse.store import catalog
from warehouse.store.database import configured
from warehouse.store.glossary import ENTRIES, GLOSSARY
from warehouse.store.tables import metadata
from warehouse.store.upgrade import engine_on

REPORT = "disease period"
CELL = "sex age_group"
KEYS = {
    f"teiten_internal.{name}" if view.internal else name: view.key
    for name, view in catalog.definitions().items()
    if view.arguments is None
}
RESULT_KEYS = {
    "incidence_estimates": f"{REPORT} region {CELL} method",
    "sex_ratios": "disease year region age_group",
    "burden_estimates": "study syndrome age_group",
    "result_inputs": "result subject period",
}


def differences(connection):
    with engine_on(connection).connect() as bound:
        return compare_metadata(MigrationContext.configure(bound, opts={"compare_type": True}), metadata)


def test_migrations_build_the_tables_as_defined(db):
    with duckdb.connect(db.path) as connection:
        assert differences(connection) == []
        connection.execute("alter table loads drop column issued_from")
        assert [change[0] for change in differences(connection)] == ["add_column"]


def test_every_table_view_and_column_is_described_by_the_glossary(db):
    ours = "not internal and schema_name = 'main' and table_name != 'alembic_version'"
    described = rows(db, f"select distinct column_name, comment from duckdb_columns() where {ours}")
    assert sorted(described) == sorted((name, GLOSSARY[name]) for name, _ in described)
    of_macros = " ".join(view.text for view in catalog.definitions().values() if view.arguments is not None)
    assert GLOSSARY.keys() - dict(described).keys() - set(re.findall(r"\w+", of_macros)) == set()
    assert len(ENTRIES) == len(GLOSSARY)
    relations = rows(db, f"select comment from duckdb_tables() where {ours}")
    relations += rows(db, "select comment from duckdb_views() where not internal")
    assert all(comment.startswith("One row per") for (comment,) in relations)


@pytest.fixture(scope="module")
def demo_client(demo):
    with duckdb.connect(demo.path, read_only=True) as connection:
        yield configured(connection)


@pytest.mark.parametrize("name", KEYS | RESULT_KEYS)
def test_one_row_per_key(demo_client, name):
    key = ", ".join((KEYS | RESULT_KEYS)[name].replace(",", " ").split())
    assert demo_client.execute(f"select {key} from {name} group by all having count(*) > 1 limit 3").fetchall() == []


def test_a_view_reads_only_its_own_layer_and_those_below():
    views = catalog.definitions()
    place = {name: catalog.LAYERS.index(view.layer) for name, view in views.items()}
    assert [
        (name, read) for name in views for read in views[name].reads & views.keys() if place[read] > place[name]
    ] == []


def pairwise_outer_joins(step):
    """DuckDB tries every pair of rows if one of an outer join's conditions is not a comparison of its two sides."""
    facts = step["extra_info"]
    if step["name"] == "BLOCKWISE_NL_JOIN" and facts["Join Type"] != "INNER" and facts["Condition"] != "true":
        yield facts["Condition"]
    for child in step["children"]:
        yield from pairwise_outer_joins(child)


def test_no_outer_join_of_a_view_tries_every_pair_of_rows(demo_client):
    plans = {name: demo_client.execute(f"explain (format json) from {name}").fetchone()[1] for name in KEYS}
    assert [(name, on) for name, plan in plans.items() for on in pairwise_outer_joins(json.loads(plan)[0])] == []


def test_large_views_stream_to_a_plain_client_without_hanging(demo):
    script = """import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
for view in ("reports", "teiten_internal.report_cells", "sentinel_weeks", "area_reports"):
    print(len(connection.execute(f"select cases from {view}").fetchall()))"""
    run = subprocess.run([sys.executable, "-c", script, demo.path], capture_output=True, check=True, timeout=300)
    assert [int(rows) > 10_000 for rows in run.stdout.split()] == [True] * 4


def test_seeds_hold_japan(db):
    assert rows(db, "select count(*) from regions where parent = 'JP'") == [(47,)]
    assert rows(db, "select name, local_name from regions where region = 'JP-13'") == [("Tokyo", "東京都")]
    assert rows(db, "select count(*) from teiten_internal.disease_types where disease = 'influenza'") == [(5,)]
    assert rows(db, "select count(*) from teiten_internal.disease_types where disease = 'varicella'") == [(3,)]


def test_file_opens_in_older_duckdb_drivers(db):
    [(tags,)] = rows(db, "select tags from duckdb_databases() where database_name = 'teiten'")
    assert tags["storage_version"] == "v1.2.0+"


def test_changed_views_are_recreated_and_the_users_own_are_kept(db):
    load(db, "region,disease,week,cases\n13,influenza,2015-W05,7")
    db.sql("create table mine as select 1 as n; create view my_view as select cases from area_weekly", write=True)
    edit(db, "create or replace view area_weekly as select 0 as cases")
    edit(db, "update settings set value = 'earlier' where setting = 'definition'")
    assert db.sql("from mine, my_view").to_numpy().tolist() == [[1, 7], [1, 7]]


def test_warehouse_of_a_later_release_is_refused(db):
    edit(db, "update alembic_version set version_num = '9999'; delete from settings")
    with pytest.raises(warehouse.TeitenError, match="later release"):
        db.status()


def test_week_system_is_fixed_at_creation(tmp_path):
    db = warehouse.connect(tmp_path / "sunday.duckdb")
    db.init(weeks="mmwr")
    load(db, "region,disease,date,cases\n13,influenza,2015-01-03,7")
    assert rows(db, "select distinct period, start_date::varchar from area_weekly") == [("2014-W53", "2014-12-28")]
    assert "cannot be changed" in cli(db, "init", "--weeks", "iso").stderr
