"""A publish writes what has changed, and leaves every target equal to one made from nothing."""

import json
import os
import random
import shutil
import signal
from itertools import product
from pathlib import Path

import duckdb
import histories
import pytest
from publishing import Target, fill
from support import EXHAUSTIVE, cli, draft, in_ci, load, start
from tiny_network import INSTITUTIONS, POPULATIONS, reports

import warehouse
from warehouse.publish import changes, seasons, workbook
from warehouse.publish.relations import BI, RELATIONS

KINDS = ["duckdb", "parquet", "postgresql"]
# These name the run or the moment.
_OF_THE_RUN = {"published_at", "run_id", "finished_at"}
AREAS = "region,disease,week,cases,sentinels\n"


@pytest.fixture
def place(request, tmp_path):
    def make(kind, name="out"):
        if kind == "postgresql":
            request.getfixturevalue("server")
            return Target(kind, f"{request.getfixturevalue('cluster')}/postgres")
        return Target(kind, tmp_path / (f"{name}.{kind}" if kind in ("duckdb", "xlsx") else name))

    return make


@pytest.fixture(scope="module")
def one_week(new_db):
    """Copy it before writing."""
    db = new_db()
    load(db, AREAS + "13,influenza,2015-W05,50,5")
    db.refresh()
    return db


def comparable(records):
    def cell(value):
        return f"{value:.9g}" if isinstance(value, float) else str(value)

    return sorted([cell(value) for name, value in row.items() if name not in _OF_THE_RUN] for row in records)


def published(target, tables=RELATIONS):
    return dict(zip(tables, map(comparable, target.read(*tables)), strict=True))


def in_warehouse(db):
    return published(Target("duckdb", db.path))


@pytest.mark.parametrize(("seed", "kind"), [(1, "duckdb"), *in_ci((2, "duckdb"), (3, "parquet"), (4, "postgresql"))])
def test_random_history_leaves_the_target_equal_to_a_full_refresh(db, new_db, place, seed, kind):
    rng, target = random.Random(seed), place(kind)
    histories.begin(db, rng)
    for _ in range(5 if EXHAUSTIVE else 3):
        with draft(db, save=True):
            for _ in range(rng.randint(1, 3)):
                histories.change(db, rng)
            if rng.random() < 0.7:
                db.refresh()
        db.publish(target.location)
        assert published(target) == in_warehouse(db)
    db.refresh(publish=target.location)
    twin = new_db(db)
    twin.refresh(full=True)
    assert published(target) == in_warehouse(twin)


def digests(path):
    """Of each published table, its columns, its number of rows and a hash of them. For tables too large to fetch."""
    found = {}
    with duckdb.connect(path, read_only=True) as plain:
        for table in RELATIONS:
            columns = {name: kind for name, kind, *_ in plain.execute(f"describe {table}").fetchall()}
            cells = [
                f"printf('%.9g', \"{name}\")" if kind == "DOUBLE" else f'"{name}"::varchar'
                for name, kind in columns.items()
                if name not in _OF_THE_RUN
            ]
            digest = f"select count(*), sum(hash(hash({', '.join(cells)}))) from {table}"
            found[table] = list(columns), plain.execute(digest).fetchall()
    return found


def test_reading_season_by_season_gives_the_rows_of_the_views(demo, place, monkeypatch):
    monkeypatch.setattr(seasons, "MOST_REPORTS", 12_000)
    demo.publish((target := place("duckdb")).location)
    assert digests(target.location) == digests(demo.path)


def test_sentinel_that_first_reports_in_autumn_is_expected_in_the_season_before(db, place):
    sent = "institution_id,disease,week,cases\nprivate-0,influenza,2015-W05,1\nprivate-1,influenza,2016-W40,1"
    load(db, INSTITUTIONS, sent)
    db.publish((target := place("duckdb")).location, tables="reporting_completeness")
    load(db, "institution_id,disease,week,cases\nprivate-1,influenza,2015-W40,1")
    db.publish(target.location)
    [weeks] = target.read("reporting_completeness")
    assert {row["completeness"] for row in weeks if row["period"] == "2015-W05"} == {0.5}


def test_new_week_writes_only_its_rows_to_postgresql(db, place, server):
    target = place("postgresql")
    load(db, AREAS + "".join(f"13,influenza,2015-W{week:02},5,1\n" for week in range(1, 9)))
    db.refresh(publish=target.location)
    versions = "select period, xmin::text from teiten.area_weekly union select 'weeks', xmin::text from teiten.weeks"
    before = dict(server.execute(versions).fetchall())
    load(db, AREAS + "13,influenza,2015-W09,6,1\n13,influenza,2015-W02,7,1")
    db.refresh(publish=target.location)
    after = dict(server.execute(versions).fetchall())
    assert {period for period in after if after[period] != before.get(period)} == {"2015-W02", "2015-W09"}


@pytest.mark.parametrize(
    ("kind", "public"),
    [
        ("duckdb", True),
        ("parquet", False),
        ("postgresql", False),
        *in_ci(("duckdb", False), ("parquet", True), ("postgresql", True), *product(("csv", "xlsx"), (False, True))),
    ],
)
def test_nothing_new_writes_nothing(one_week, place, request, tmp_path, kind, public):
    db, target = one_week, place(kind)
    db.publish(target.location, public=public, **target.options)

    def state():
        if kind == "postgresql":
            return request.getfixturevalue("server").execute("select txid_current_snapshot()").fetchall()
        return {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*") if path.is_file()}

    before = state()
    options = ["--file-format", "csv"] if kind == "csv" else []
    assert "Nothing is new" in cli(db, "publish", target.location, *options).stderr
    assert state() == before


def test_unchanged_file_of_a_folder_is_not_written_again(db, place):
    folder = place("parquet").location
    files = []
    for week in (5, 6):
        load(db, f"{AREAS}13,influenza,2015-W0{week},50,5")
        db.publish(folder, tables="area_weekly,weeks")
        files.append({path.stem: path.stat().st_ino for path in folder.glob("current/*/*.parquet")})
    assert files[0]["weeks"] == files[1]["weeks"]
    assert files[0]["area_weekly"] != files[1]["area_weekly"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("edit", ["update {} set cases = 0", "delete from {} where region = 'JP'", "drop table {}"])
def test_rows_that_someone_changed_at_the_target_are_put_right(one_week, place, request, kind, edit):
    db, target = one_week, place(kind)
    db.publish(target.location, tables="area_weekly")
    if kind == "postgresql":
        request.getfixturevalue("server").execute(edit.format("teiten.area_weekly"))
    elif kind == "duckdb":
        with duckdb.connect(target.location) as plain:
            plain.execute(edit.format("area_weekly"))
    else:
        file = target.location / "current" / "area_weekly" / "area_weekly.parquet"
        file.unlink() if "drop" in edit else file.write_bytes(edit.encode())
    db.publish(target.location)
    assert [row["cases"] for row in target.read("area_weekly")[0]] == [50, 50]


@pytest.mark.parametrize("kind", ["duckdb", *in_ci("parquet")])
def test_target_follows_a_restored_backup_whose_loads_have_the_same_numbers(db, place, tmp_path, kind):
    target, rates = place(kind), "disease,week,region,cases_per_sentinel\ninfluenza,"
    load(db, rates + "2016-W01,13,1")
    backup = db.backup(tmp_path / "backup.duckdb")
    for rate in (300, 3):
        shutil.copy(backup, db.path)
        load(db, f"{rates}2016-W03,13,{rate}")
        db.refresh()
        db.publish(target.location, tables="area_weekly")
    assert max(row["rate"] for row in target.read("area_weekly")[0]) == 3


def test_edit_that_is_committed_during_a_publish_is_put_right_by_the_next(new_db, one_week, place, server, monkeypatch):
    db, target, change_of = new_db(one_week), place("postgresql"), changes.change_of
    db.publish(target.location, tables="area_weekly")
    load(db, AREAS + "13,influenza,2015-W06,60,5")

    def meddle(source, table, known):
        if table.name == "area_weekly":
            server.execute("update teiten.area_weekly set cases = 0")
        return change_of(source, table, known)

    with monkeypatch.context() as patch:
        patch.setattr("warehouse.publish.postgres_rows.change_of", meddle)
        db.publish(target.location)
    db.publish(target.location)
    assert {row["cases"] for row in target.read("area_weekly")[0]} == {50, 60}


def test_lost_descriptions_of_a_folder_come_back(db, place):
    db.publish(folder := place("parquet").location, tables="bi")
    (folder / "current" / "descriptions.csv").unlink()
    db.publish(folder)
    assert (folder / "current" / "descriptions.csv").exists()


def tables_in(path):
    with duckdb.connect(path, read_only=True) as plain:
        return {name for (name,) in plain.execute("show tables").fetchall()} - {"_teiten_published"}


def test_small_copy_stays_small_until_all_is_asked_for(db, place):
    target = place("duckdb")
    load(db, AREAS + "".join(f"13,influenza,{week},5,1\n" for week in ("2014-W05", "2015-W04", "2015-W05")))
    assert cli(db, "publish", target.location, "--tables", "bi", "--from", "2015-W05").exit_code == 0
    load(db, AREAS + "13,influenza,2015-W06,5,1")
    db.refresh(publish=target.location)
    weeks, whole = target.read("bi_weekly_totals", "bi_seasons")
    assert tables_in(target.location) == set(BI)
    assert sorted(row["period"] for row in weeks) == ["2015-W05", "2015-W06"]
    assert [(row["season"], row["reported_cases"]) for row in whole] == [("2014/15", 15)]
    db.publish(target.location, tables="all", start="all")
    assert published(target) == in_warehouse(db)


def test_first_week_applies_to_every_table_with_weeks(db, place):
    target = place("duckdb")
    load(db, INSTITUTIONS, POPULATIONS, reports("2014-W05"), reports("2015-W04"), reports("2015-W05"))
    db.refresh()
    db.publish(target.location, start="2015-W05")
    for name, records in zip(RELATIONS, target.read(*RELATIONS), strict=True):
        labels = {row.get(column) for row in records for column in ("period", "season")}
        assert not labels & {"2014-W05", "2015-W04", "2014", "2013/14"}, name
    assert {row["period"] for row in target.read("incidence_estimates")[0]} == {"2015-W05", "2015", "2014/15"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tables": "area_weeky"}, 'nearest is "area_weekly"'),
        ({"tables": "cases"}, "names of published tables"),
        ({"tables": "signals", "public": True}, "a public copy has no signals"),
        ({"start": "soon"}, "soon"),
    ],
)
def test_wrong_choice_is_named(db, place, options, message):
    with pytest.raises(warehouse.TeitenError, match=message):
        db.publish(place("duckdb").location, **options)


def test_large_workbook_names_the_flags_for_a_smaller_one(db, place, monkeypatch):
    monkeypatch.setattr(workbook, "MANY_CELLS", 5)
    assert "--tables bi and --from WEEK" in cli(db, "publish", place("xlsx").location, "--tables", "bi").stderr


def test_publish_that_is_waiting_does_not_hold_up_a_load_and_then_sends_the_newest(new_db, one_week, place):
    db, target = new_db(one_week), place("duckdb")
    db.publish(target.location, tables="area_weekly")
    load(db, AREAS + "13,influenza,2015-W06,60,5")
    with duckdb.connect(target.location):
        run = start(db, "refresh", "--publish", target.location)
        assert any("Waiting" in line for line in run.stderr)
        load(warehouse.connect(db.path, wait=0), AREAS + "13,influenza,2015-W07,70,5")
    assert run.wait() == 0
    assert {row["cases"] for row in target.read("area_weekly")[0]} == {50, 60, 70}


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="stops a process of the server")
def test_server_that_stops_answering_ends_the_publish(place, server, source, monkeypatch):
    target = place("postgresql")
    target.publish(source)
    monkeypatch.setenv("TEITEN_SERVER_WAIT", "1")
    frozen, change_of = [], changes.change_of

    def freeze(*arguments):
        if not frozen:
            frozen.extend(*server.execute("select pid from pg_stat_activity where application_name = 'teiten'"))
            os.kill(frozen[0], signal.SIGSTOP)
        return change_of(*arguments)

    monkeypatch.setattr("warehouse.publish.postgres_rows.change_of", freeze)
    try:
        with pytest.raises(warehouse.TeitenError, match="did not answer for 1 second"):
            target.publish(fill(source, 2))
    finally:
        os.kill(frozen[0], signal.SIGCONT)
    assert target.edition() == 1


def test_mark_of_release_1_1_is_read_and_its_copy_is_written_whole(one_week, place):
    db, target = one_week, place("duckdb")
    db.publish(target.location)
    with duckdb.connect(target.location) as plain:
        mark = json.loads(plain.execute("select max(mark) from _teiten_published").fetchone()[0])
        plain.execute("alter table _teiten_published drop column memory; update area_weekly set cases = 0")
        plain.execute("update _teiten_published set mark = ?", [json.dumps({key: mark[key] for key in [*mark][:2]})])
    db.publish(target.location)
    assert published(target) == in_warehouse(db)
