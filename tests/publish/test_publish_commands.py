"""A real warehouse, through the commands, to every kind of target."""

from urllib.parse import urlsplit

import pytest
from publishing import Target
from support import cli, in_ci, load, rows
from tiny_network import INSTITUTIONS, POPULATIONS, reports

import warehouse
from warehouse.publish.relations import RELATIONS

UNIT_COLUMNS = {"sentinel_id", "institution_id", "reporter_key", "case_id", "address", "onset_date", "file_name"}


@pytest.fixture(scope="module")
def network(new_db):
    db = new_db()
    patients = "study,case_id,region,syndrome,onset_date,age,lab_result\ns,private-9,13,sari,2015-01-05,3,h1n1pdm09"
    load(db, INSTITUTIONS, POPULATIONS, reports("2015-W01"), patients)
    db.refresh()
    return db


def weekly_cases(target):
    [estimates] = target.read("incidence_estimates")
    wanted = {"period_type": "week", "region": "JP-13", "method": "ratio", "sex": "all", "age_group": "all"}
    return sorted(round(float(row["estimate"])) for row in estimates if wanted.items() <= row.items())


@pytest.mark.parametrize("kind", ["xlsx", "csv", *in_ci("duckdb", "parquet", "postgresql")])
def test_results_go_out_and_nothing_about_one_institution_or_patient(network, kind, request, tmp_path):
    place = tmp_path / (f"out.{kind}" if kind in ("duckdb", "xlsx") else "out")
    if kind == "postgresql":
        request.getfixturevalue("server")
        place = f"{request.getfixturevalue('cluster')}/postgres"
    options = ["--file-format", "csv"] if kind == "csv" else []
    assert cli(network, "publish", place, *options).exit_code == 0
    target = Target(kind, place)
    assert weekly_cases(target) == [600]
    assert "private" not in repr(target.read(*RELATIONS)).lower()


def test_published_columns_are_described_and_none_identifies_a_unit(network):
    columns = rows(network, f"select column_name, comment from duckdb_columns() where table_name in {RELATIONS}")
    assert all(comment for _, comment in columns)
    assert not UNIT_COLUMNS & {name for name, _ in columns}


def test_refresh_publishes_what_it_computed_and_publish_alone_warns_of_stale_results(network, new_db, tmp_path):
    db, target = new_db(network), Target("parquet", tmp_path / "out")
    load(db, reports("2015-W02", 2))
    assert "stale" in cli(db, "publish", target.location).stderr
    assert cli(db, "refresh", "--publish", target.location).exit_code == 0
    assert weekly_cases(target) == [600, 1200]


def test_run_in_the_wrong_folder_leaves_the_copy(network, tmp_path):
    target, inbox = Target("parquet", tmp_path / "out"), tmp_path / "inbox"
    other = warehouse.connect(tmp_path / "teiten.duckdb")
    network.publish(target.location, tables="incidence_estimates")
    inbox.mkdir()
    result = cli(other, "update", inbox, "--publish", target.location)
    assert result.exit_code == 1 and "warehouse is empty" in result.stderr
    load(other, "region,disease,week,cases\n13,mumps,2015-W05,7")
    assert "--take-over" in cli(other, "refresh", "--publish", target.location).stderr
    assert weekly_cases(target) == [600]
    assert cli(other, "publish", target.location, "--take-over").exit_code == 0
    assert weekly_cases(target) == []


def test_password_reaches_neither_the_log_nor_any_table(network, new_db, cluster, server, tmp_path):
    db, password = new_db(network), urlsplit(cluster).password
    load(db, reports("2015-W02", 2))
    urls = [f"{cluster}/postgres", f"{cluster}/absent", f"{cluster}/postgres".replace(password, f"{password}x")]
    result = cli(db, "update", tmp_path, *(f"--publish={url}" for url in urls))
    assert result.exit_code == 1 and result.stderr.count("Cannot publish") == 2
    target = Target("postgresql", urls[0])
    assert weekly_cases(target) == [600, 1200]
    tables = rows(db, "select schema_name, table_name from duckdb_tables()")
    stored = [rows(db, f"from {schema}.{name}") for schema, name in tables]
    assert password not in repr([result.stdout, result.stderr, stored, target.read(*RELATIONS)])
