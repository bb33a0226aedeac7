import pytest
from typer.testing import CliRunner

import warehouse
from warehouse.cli import app
from warehouse.publish import redact


@pytest.mark.parametrize(
    "password", ["plain", "p@ss", "a/b", "a:b", "a b", "a#b?c", "a%zz", "a'b\"", "a://b", "a&b=c", "合言葉"]
)
@pytest.mark.parametrize(
    "text",
    [
        "postgresql://me:{}@db:5432/x",
        "could not open postgres://me@corp:{}@db/x: timed out",
        "postgresql:///x?password={}&sslmode=require",
        "postgresql:///x?user=me&sslpassword={}",
    ],
)
def test_password_in_a_url_is_hidden_whatever_it_holds(text, password):
    assert redact(text.format(password)) == text.format("***")


@pytest.mark.parametrize("password", ["plain", "'a b'", r"'a\' b'", '"a b"', r"a\ b"])
def test_password_keyword_is_hidden(password):
    assert redact(f"host=db PASSWORD = {password} port=1") == "host=db PASSWORD = *** port=1"


def test_overlapping_readings_are_both_hidden():
    assert redact("postgresql://db:5432/x?password=a@b") == "postgresql://db:***"


@pytest.mark.parametrize("text", ["postgresql://me@db:5432/x", "C:/out/a@b.xlsx", "password authentication failed"])
def test_text_without_a_password_is_unchanged(text):
    assert redact(text) == text


URL = "postgresql://publisher:s3cret@localhost/health"


@pytest.mark.parametrize(
    "arguments",
    [
        [URL],
        ["refresh", URL],
        ["refresh", f"--pubish={URL}"],
        ["refresh", "--wait", URL],
        ["update", "inbox", URL],
        ["update", URL],
        ["load", URL],
        ["load", "w.csv", "--recipe", URL],
        ["load", "w.csv", "--db", URL],
        ["--db", URL, "init"],
        ["init", "--db", "host=localhost password=s3cret"],
        ["backup", URL],
        ["report", "--all", URL],
        ["demo", URL],
        ["signals", "--disease", URL],
        ["sql", URL],
        ["publish", "copy.duckdb", "--tables", URL],
    ],
    ids=" ".join,
)
def test_url_in_the_wrong_place_is_an_error_without_its_password(db, monkeypatch, arguments):
    monkeypatch.chdir(db.path.parent)
    (db.path.parent / "w.csv").write_text("region,disease,week,cases\n13,influenza,2015-W05,7")
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code and "s3cret" not in result.output
    assert sorted(path.name for path in db.path.parent.iterdir()) == ["teiten.duckdb", "w.csv"]


def test_url_is_no_warehouse_in_python_or_the_environment(monkeypatch):
    monkeypatch.setenv("TEITEN_DB", URL)
    for arguments in ([], [URL]):
        with pytest.raises(warehouse.TeitenError, match=r"publisher:\*\*\*@localhost/health is a URL"):
            warehouse.connect(*arguments)
