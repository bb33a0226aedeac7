"""The tutorials' commands are run, and must print what the pages show."""

import re
import shlex
import zipfile
from pathlib import Path

from support import ROOT
from typer.testing import CliRunner

from warehouse.cli import app


def follow(page):
    """In the working folder. Progress lines, which depend on the machine's speed, are not on the page."""
    text = (ROOT / "docs" / "tutorial" / page).read_text(encoding="utf-8")
    for name, content in re.findall(r"`([\w.]+)`:\n\n```csv\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    steps = re.findall(r"^\$ teiten (.*)\n((?:(?!\$ |```).*\n)*)", text, re.MULTILINE)
    assert len(steps) == text.count("\n$ ") > 5
    for command, shown in steps:
        result = CliRunner().invoke(app, shlex.split(command), env={"COLUMNS": "120"}, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        printed = iter(result.output.splitlines())
        assert [line for line in shown.splitlines() if line != "..." and line not in printed] == [], result.output


def test_small_network_leads_to_an_explained_estimate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("sentinel-network.md")
    assert Path("results.xlsx").exists()


def test_public_files_lead_to_a_bulletin(real, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile(real / "idwr-history.zip") as archive:
        archive.extractall("idwr")
    follow("public-files.md")
    assert "インフルエンザ" in Path("shuho/influenza.html").read_text(encoding="utf-8")
