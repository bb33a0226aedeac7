import re
import runpy
import shutil

import pytest
from support import ROOT, load, rows

from warehouse.ingest.layouts import LAYOUTS

DOCS = ROOT / "docs"
GENERATOR = runpy.run_path(str(DOCS / "generate.py"))
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", GENERATOR["PAGES"])
def test_generated_page_is_current(page):
    assert (DOCS / "reference" / page).read_text(encoding="utf-8") == GENERATOR["text_of"](page), (
        "run python docs/generate.py"
    )


@pytest.mark.parametrize(
    "query", blocks("how-to/cookbook.md", "sql"), ids=range(len(blocks("how-to/cookbook.md", "sql")))
)
def test_cookbook_query_finds_rows(demo, query):
    assert rows(demo, query)


def test_python_examples_run(demo, tmp_path, monkeypatch, capsys):
    shutil.copy(demo.path, tmp_path)
    shutil.copytree(demo.path.with_name("files"), tmp_path / "teiten-demo")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("how-to/python.md", "python")), names)
    assert len(names["by_prefecture"]) == 48
    assert "no week 53" in capsys.readouterr().out


def test_smallest_example_gives_the_stated_estimate(db):
    load(db, *blocks("reference/layouts.md", "csv"))
    assert db.incidence("influenza", "2015-W05", method="ratio")["estimate"].tolist() == [100]


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layout_is_documented_with_all_its_columns(layout):
    [line] = re.findall(
        rf"^\| `{layout.name}` \| (.*?) \|", (DOCS / "reference/layouts.md").read_text(encoding="utf-8"), re.M
    )
    assert set(re.findall(r"\w+", line)) - {"or"} == {column.name for column in layout.columns} - {"date"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
