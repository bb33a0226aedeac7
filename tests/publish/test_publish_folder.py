import os

import duckdb
import pytest
from publishing import RELATIONS, fill, read_csv

from warehouse.errors import TeitenError
from warehouse.publish import publish
from warehouse.store.spreadsheet import as_text

FORMULAS = ["=1+1", "+1", "-1", "@A1", "\t=1", "\r=1", "\n=1", "  =1", "＝1", "　＋1"]
PLAIN = ["", "10-14", "a=b", "東京都", "a\n=b", 'say "a", b']


@pytest.fixture
def kind():
    return "parquet"


def test_each_table_is_a_directory_of_data_files_only(target, source):
    current = target.location / "current"
    assert sorted(os.listdir(current)) == sorted([*RELATIONS, "descriptions.csv", "_teiten.json"])
    assert os.listdir(current / "totals") == ["totals.parquet"]
    assert duckdb.read_parquet(str(current / "totals" / "*")).types == ["BIGINT"]
    assert duckdb.read_parquet(str(current / "nothing" / "*")).types == ["DATE", "VARCHAR"]
    publish(source, ["totals"], target.location, file_format="csv")
    assert [path.name for path in current.glob("*/*")] == ["totals.csv"]


def test_descriptions_go_with_the_files(target):
    current = target.location / "current"
    row = {"table_name": "estimates", "column_name": "lower", "type": "DOUBLE", "description": "下限 \\ 95%"}
    assert row in read_csv(current / "descriptions.csv")
    notes = duckdb.sql(f"select decode(key), decode(value) from parquet_kv_metadata('{current}/estimates/*')")
    assert ("description.lower", "下限 \\ 95%") in notes.fetchall()


@pytest.mark.parametrize("kind", ["parquet", "folder without links"])
def test_reader_keeps_its_version_through_one_publish(target, source):
    pinned = target.location / (target.location / "current.txt").read_text()
    target.publish(fill(source, 2))
    for version, edition in [(pinned, 1), (target.location / "current", 2)]:
        assert duckdb.read_parquet(str(version / "regions" / "*")).fetchall() == [(edition, "東京都")]
    target.publish(source)
    assert not pinned.exists()


def test_own_files_beside_the_data_and_in_old_versions_are_kept(target, source):
    old = target.location / (target.location / "current.txt").read_text()
    target.publish(source)
    mine = [target.location / "notes.txt", target.location / "versions" / "notes.txt", old / "regions" / "notes.txt"]
    for path in mine:
        path.write_text("mine")
    target.publish(source)
    assert [path.read_text() for path in mine] == ["mine"] * 3


@pytest.mark.parametrize("kind", ["parquet", "folder without links"])
def test_own_file_among_the_current_data_is_refused(target, source):
    (target.location / "current" / "regions" / "mine.parquet").write_text("mine")
    with pytest.raises(TeitenError, match=r"mine\.parquet"):
        target.publish(source)
    assert (target.location / "current" / "regions" / "mine.parquet").read_text() == "mine"


@pytest.mark.parametrize("name", ["current", "current.txt", "current/notes.txt"])
def test_own_file_with_a_pointers_name_is_refused(source, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(TeitenError, match="did not make"):
        publish(source, RELATIONS, tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_text_that_begins_like_a_formula_stays_text_in_csv(source, tmp_path):
    values = ", ".join(f"('{text}', -1 / 3)" for text in FORMULAS + PLAIN)
    source.execute(f"create table texts as from (values {values}) as t (text, number)")
    publish(source, ["texts"], tmp_path, file_format="csv")
    path = tmp_path / "current" / "texts" / "texts.csv"
    expected = [f"'{text}" if text in FORMULAS else text for text in sorted(FORMULAS + PLAIN)]
    assert [row["text"] for row in read_csv(path)] == [as_text(text) for text in sorted(FORMULAS + PLAIN)] == expected
    assert {float(row["number"]) for row in read_csv(path)} == {-1 / 3}
    assert path.read_bytes().startswith(b"\xef\xbb\xbftext,number")
