import csv
import io
import json
import re
import shlex

import pytest
from support import cli, load, rows, start, write

import warehouse


def test_csv_and_json_carry_full_precision_and_nothing_else(db):
    query = "select 1 / 3 as third, null as nothing, '007' as code"
    assert cli(db, "sql", query, "--format", "csv").stdout == "third,nothing,code\n0.3333333333333333,,007\n"
    assert json.loads(cli(db, "sql", query, "--format", "json").stdout) == [
        {"third": 1 / 3, "nothing": None, "code": "007"}
    ]


def test_sql_comes_from_a_file_or_standard_input(db):
    assert cli(db, "sql", write(db, "select 7 as n", "query.sql"), "--format", "csv").stdout == "n\n7\n"
    assert cli(db, "sql", "--format", "csv", stdin="select 7 as n").stdout == "n\n7\n"


def test_sql_is_read_only_without_write(db):
    assert "Add --write" in cli(db, "sql", "create table mine as select 1").stderr
    assert cli(db, "sql", "create table mine as select 1", "--write").exit_code == 0
    assert rows(db, "from mine") == [(1,)]


def test_users_text_stays_text_in_the_terminal_and_in_csv(db):
    load(db, "region,name\nXA,=1+1\nXB,\x1b[2J[bold]x")
    query = "select name from regions where region like 'X%' order by region"
    assert "\\x1b[2J[bold]x" in cli(db, "sql", query).stdout
    assert list(csv.reader(io.StringIO(cli(db, "sql", query, "--format", "csv").stdout)))[1] == ["'=1+1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sql 'from nowhere'", "nowhere does not exist"),
        ("sql 'select 1' --as-of yesterday", "--as-of takes a date"),
        ("load nowhere.csv", "no such file"),
        ("retract 5", "There is no load 5"),
        ("link", "Load them first"),
        ("incidence --disease flue --from 2015", "The nearest is"),
        ("incidence --disease influenza --from 2016-W53", "2016 has no week 53"),
        ("incidence --disease influenza --from 2015-W09 --to 2015-W01", "Swap the two"),
        ("incidence --disease influenza --from 2015 --by month", "--by takes week"),
        ("incidence --disease influenza --from 2015", "no reports of influenza"),
        ("status --memory-limit lots", "not a memory limit"),
    ],
)
def test_mistake_exits_with_a_short_message(db, arguments, message):
    result = cli(db, *shlex.split(arguments))
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_reading_creates_no_warehouse(tmp_path):
    assert "There is no warehouse" in cli(warehouse.connect(tmp_path / "typo.duckdb"), "status").stderr
    assert list(tmp_path.iterdir()) == []


def test_environment_names_the_warehouse(monkeypatch, db):
    monkeypatch.setenv("TEITEN_DB", str(db.path))
    assert warehouse.connect().path == db.path


def test_sql_starts_without_the_slow_imports(db):
    _, errors = start(db, "sql", "select 1", program=("-X", "importtime", "-m", "warehouse")).communicate()
    imported = set(re.findall(r"\| +(\w+)$", errors, re.MULTILINE))
    assert "duckdb" in imported
    assert not imported & {"pandas", "scipy", "alembic", "sqlalchemy"}


def test_demo_is_of_national_size_and_near_its_truth(demo, new_db, tmp_path):
    assert rows(demo, "select sum(institutions) from frame") == [(66_463,)]
    assert rows(demo, "select count(*) from sentinels") == [(4_620,)]
    db = new_db(demo)
    printed = cli(db, "demo", tmp_path).stdout
    figures = {line.split()[0]: line.split()[-1] for line in printed.splitlines() if re.match(r"\w+ +\d", line)}
    assert 0.95 < float(figures["ratio"]) < 1.05 < 1.3 < float(figures["expansion"])
    assert "synthetic" in printed
    suggestions = re.findall(r"^  teiten (.*) --db", printed, re.MULTILINE)
    assert [cli(db, *shlex.split(line)).exit_code for line in suggestions] == [0] * 6


def test_demo_refuses_to_mix_with_real_data(db, tmp_path):
    load(db, "region,year,population\n13,2015,1")
    assert "must not mix" in cli(db, "demo", tmp_path).stderr
