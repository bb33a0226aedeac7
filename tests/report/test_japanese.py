import base64
import re

import pytest
from bulletins import words
from support import ROOT

from warehouse.analyses.incidence import notes
from warehouse.report import charts
from warehouse.report.language import Language, japanese

JAPANESE = Language("ja")
REPORT = ROOT / "warehouse" / "report"


def sentences_in_use():
    templates = " ".join(path.read_text(encoding="utf-8") for path in (REPORT / "templates").glob("*.html"))
    return {*re.findall(r'_\(\s*"(.*?)"', templates), *charts.UNITS.values()}


def test_every_sentence_has_a_translation_and_every_translation_a_use():
    page, code = japanese("page"), " ".join(path.read_text(encoding="utf-8") for path in REPORT.glob("*.py"))
    assert sentences_in_use() - page.keys() == set()
    assert [english for english in page.keys() - sentences_in_use() if f'"{english}"' not in code] == []


@pytest.mark.parametrize("section", ["page", "notes"])
def test_translation_uses_only_the_values_that_it_is_given(section):
    for english, translation in japanese(section).items():
        assert set(re.findall(r"\{\w+", translation)) <= set(re.findall(r"\{\w+", english)), english


def test_demo_has_no_english_in_its_pages_or_their_charts(demo, new_db, tmp_path, recwarn):
    new_db(demo).report(all=tmp_path, lang="ja")
    for path in tmp_path.iterdir():
        page = path.read_text(encoding="utf-8")
        drawn = [base64.b64decode(each).decode() for each in re.findall(r'base64,(.*?)"', page)]
        ticks = [text for picture in drawn for text in re.findall(r">([^<]*)</text>", picture)]
        text = re.sub(r"teiten \w*", "", " ".join([words(page), *ticks, *re.findall(r'alt="(.*?)"', page)]))
        names = {"pdm", "three", "cities", "cohort", "infection", "constrained"} if path.stem == "studies" else {"pdm"}
        assert set(re.findall("[a-z]{3,}", text)) <= names, path.name
        assert '<html lang="ja">' in page
    assert "インフルエンザ（全国）" in words((tmp_path / "influenza.html").read_text(encoding="utf-8"))
    assert [warning for warning in recwarn if "font" in str(warning.message)] == []


def test_weeks_and_ages_are_written_as_in_japan():
    assert JAPANESE.weeks("2015-W01 to 2015-W04, 2015-W53") == "2015年第1週～2015年第4週、2015年第53週"
    groups = [JAPANESE.age_group(group) for group in ("0-5m", "1", "10-14", "80+")]
    assert groups == ["0～5か月", "1歳", "10～14歳", "80歳以上"]


def test_every_sentence_of_the_data_checks_has_a_translation():
    queries = " ".join(path.read_text(encoding="utf-8") for path in ROOT.glob("warehouse/store/views/checks/*.sql"))
    sentences = re.findall(r"'([A-Z{](?:[^'\n]|'')*\.)'", re.sub(r"'\s*\|\| '", "", queries))
    details = [re.sub(r"\{.*?\}", "12", sentence).replace("''", "'") for sentence in sentences]
    assert len(details) >= 15
    assert [detail for detail in details if re.search("[a-z]{3}", JAPANESE.note(detail))] == []


def test_notes_of_estimates_are_translated():
    every = [notes.of_doubts([4, 1, 2, 8, 1, 1]), notes.of_doubts([0, 0, 0, 1, 0, 0]), notes.of_blanks(2)]
    every += [notes.of_cover([(1, 47)]), notes.of_carried([(2014, "JP-13 clinic_internal")]), notes.NOT_THERE]
    assert re.findall("[a-z]{3,}", JAPANESE.note(" ".join(every))) == []
    assert "（医療施設調査と照合できない定点4人、母集団のない層1人、" in JAPANESE.note(every[0])


def test_note_without_a_translation_is_kept():
    note = "Something new. 2 strata with a lone sentinel borrowed a variance."
    assert JAPANESE.note(note) == "Something new. 定点が1か所だけの2層では、分散をほかの層から借りています。"
    assert Language().note(note) == note
