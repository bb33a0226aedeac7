"""A workbook says what its cells show, errors included."""

import re
import zipfile
from datetime import date

import pytest
import xlwt
from reading import AREAS, refusal, rows
from support import cli
from xlsxwriter import Workbook

HEADER = ["region", "disease", "week", "cases"]


def workbook(db, fill, **options):
    """A header and the row of 3 cases in Tokyo, which `fill` may write over."""
    path = db.path.with_name("book.xlsx")
    with Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, [13, "ili", "2015-W05", 3])
        fill(book, sheet)
    return path


def rewritten(path, member, pattern, replacement):
    target = path.with_name(f"other-{path.name}")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, re.sub(pattern, replacement, text) if name.endswith(member) else text)
    return target


@pytest.mark.parametrize(
    ("fill", "message"),
    [
        (lambda _, sheet: sheet.write_formula(1, 3, "=1/0", None, "#DIV/0!"), '"#DIV/0!" is a spreadsheet\'s error'),
        (lambda _, sheet: sheet.write_formula(1, 3, "=1+2"), "never calculated"),
        (lambda book, sheet: sheet.write_rich_string(1, 3, "12", book.add_format({"font_script": 1}), "1"), "footnote"),
    ],
)
def test_cell_without_a_true_count_is_refused_by_its_place(unchanged, fill, message):
    said = refusal(unchanged, workbook(unchanged, fill))
    assert 'line 2, column "cases"' in said and message in said


def test_formula_without_any_value_is_no_blank(unchanged):
    path = workbook(unchanged, lambda _, sheet: sheet.write_formula(1, 3, "=1+2"))
    assert "never calculated" in refusal(unchanged, rewritten(path, "sheet1.xml", "</f><v>0</v>", "</f><v/>"))


def test_formula_that_was_calculated_as_zero_is_zero(db):
    path = workbook(db, lambda _, sheet: sheet.write_formula(1, 3, "=1-1"))
    db.load(rewritten(path, "workbook.xml", ' fullCalcOnLoad="1"', ""))
    assert rows(db, AREAS) == [("JP-13", "2015-W05", 0)]


def test_result_is_read_to_the_digits_that_a_spreadsheet_shows(db):
    db.load(workbook(db, lambda _, sheet: sheet.write_formula(1, 3, "=0.1*3*10", None, 3.0000000000000004)))
    assert rows(db, AREAS) == [("JP-13", "2015-W05", 3)]


def test_hidden_row_is_loaded_and_mentioned(saved_db):
    result = cli(saved_db, "load", workbook(saved_db, lambda _, sheet: sheet.set_row(1, options={"hidden": True})))
    assert "hidden rows were read like the others: line 2" in result.stderr
    assert rows(saved_db, AREAS) == [("JP-13", "2015-W05", 3)]


@pytest.mark.parametrize("day", [date(2015, 1, 28), (date(2015, 1, 28) - date(1904, 1, 1)).days])
def test_days_may_be_counted_from_1904(db, day):
    path = workbook(db, lambda _, sheet: sheet.write(1, 2, day), date_1904=True, default_date_format="yyyy-mm-dd")
    # Excel adds a second element of this name, which has misled readers.
    extension = '<extLst><ext uri="x" xmlns:x15="y"><x15:workbookPr chartTrackingRefBase="1"/></ext></extLst>'
    db.load(rewritten(path, "workbook.xml", "</workbook>", f"{extension}</workbook>"))
    assert rows(db, AREAS) == [("JP-13", "2015-W05", 3)]


def test_week_that_became_a_month_is_refused_even_on_a_monday(unchanged):
    path = workbook(unchanged, lambda _, sheet: sheet.write(1, 2, date(2015, 6, 1)), default_date_format="mmm-yy")
    assert "Excel turns a week such as 2015-05" in refusal(unchanged, path)


def test_old_workbook_shows_its_errors_too(unchanged):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Week")
    for line, cells in enumerate([HEADER, [13, "ili", "2015-W05"]]):
        for place, cell in enumerate(cells):
            sheet.write(line, place, cell)
    sheet.row(1).set_cell_error(3, 0x17)
    book.save(unchanged.path.with_name("book.xls"))
    assert 'line 2, column "cases": "#REF!"' in refusal(unchanged, unchanged.path.with_name("book.xls"))


def test_open_document_shows_its_errors_too(unchanged):
    cell = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
    lines = [[cell.format("", text) for text in row] for row in (HEADER, ["13", "ili", "2015-W05"])]
    lines[1].append(cell.format(' office:string-value="" calcext:value-type="error"', "#DIV/0!"))
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in lines)
    with zipfile.ZipFile(path := unchanged.path.with_name("book.ods"), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="Week">{body}</table:table>'
            "</office:document-content>",
        )
    assert 'line 2, column "cases": "#DIV/0!"' in refusal(unchanged, path)
