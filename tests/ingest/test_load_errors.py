import gzip
import zipfile

import pytest
from reading import rows
from support import cli, load, write
from xlsxwriter import Workbook

from warehouse import RefusedError
from warehouse.ingest import limits
from warehouse.ingest.stage import row_source

HEADER = "sentinel_id,disease,year,week,cases\n"
GOOD = "001,influenza,2015,5,12\n"


def refusal(db, path, **options):
    """The message, once it is clear that nothing was stored."""
    with pytest.raises(RefusedError) as caught:
        db.load(path, **options)
    stored = "select (select count(*) from loads) + (select count(*) from reporters) + count(*) from loaded_reports"
    assert rows(db, stored) == [(0,)]
    return str(caught.value)


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """Large files take another path, straight to DuckDB's reader."""
    if request.param == "large":
        monkeypatch.setattr(row_source, "DIRECT_FROM", 0)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("002,influenza,2015,5,-3", 'bad.csv, line 3, column "cases": "-3" is negative.'),
        ("002,influenza,2015,5,2.5", 'bad.csv, line 3, column "cases": "2.5" is not a whole number'),
        ("002,influenza,2015,5,many", 'line 3, column "cases": "many" is not a number'),
        ("002,influenza,2016,53,1", 'bad.csv, line 3, column "week": 2016 has no week 53. Its last week is 52.'),
        ("001,influenza,2015,5,1", "bad.csv, line 3: this row is a duplicate: line 2 has the same key (001,"),
        ("002,influensa,2015,5,1", '"influensa" is not a known disease. The nearest is "influenza".'),
        (",influenza,2015,5,1", 'line 3, column "sentinel_id": the cell is blank'),
        ("1.23E+11,influenza,2015,5,1", "an identifier that a spreadsheet shortened"),
        ("002,influenza,2015,5,1,200", "line 3: the row has 6 cells and the header 5"),
        ('002,"influenza,2015,5,1', "line 3: a quotation mark"),
    ],
)
def test_bad_row_is_named_and_nothing_is_stored(unchanged, size, row, message):
    assert message in refusal(unchanged, write(unchanged, f"{HEADER}{GOOD}{row}\n009,influenza,2015,5,1\n", "bad.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("\n \n", "the file is empty"),
        (HEADER, "has a header but is empty"),
        ("sentinel_id,disease,year,week\n001,influenza,2015,5", 'the column "cases" is missing'),
        ("region,disease,week,cases\nTokio,influenza,2015-W05,1", 'The nearest is "Tokyo" (JP-13).'),
        ("region,disease,week,cases\n13,influenza,5,1", "--set year=2015"),
        ("region,disease,date,cases\n13,influenza,01/02/2015,1", "--dates day-first"),
        ("region,disease,week,cases\n13,influenza,2015-W05,-", '--map "cases:-=0"'),
        ("region,year,population\n13,2015,1.234", "--decimal"),
        ("region,disease,week,age_group,cases\n13,influenza,2015-W05,14-Oct,1", "Excel turns an age group"),
        ("region,disease,week,age_group,cases\n13,influenza,2015-W05,10月14日,1", "Excel turns an age group"),
        ("region,disease,week,sex,cases\n13,influenza,2015-W05,1,1", '--map "sex:1=male"'),
        ("Cumulative cases\nregion,disease,week,cases\n13,influenza,2015-W05,1", "not weekly counts"),
        ("region,name,parent\nAA,A,BB\nBB,B,AA", "lies inside itself"),
        ("study,age_group,illnesses,visits\ncity,0-4,2,1\nCity.,5+,2,1", '"city" is nearly "City."'),
        ("sentinel_id,disease,week,乳児,1-4,5+\n1,ili,2015-W05,1,2,3", '--map "乳児=male 10-14"'),
        ("region,year,population,単位\n13,2015,5,千人\n27,2015,5,人", "units of both 1 and 1,000"),
        ("season,birthyear,subtype,year,age\n199394,1990,H1,1993,3", "if this is a file of cases"),
        ("region,disease,week,累積報告数,\n,,,男,女\n13,ili,2015-W05,1,2", "not weekly counts"),
        ("単位:十人\nregion,year,population\n13,2015,5", "is not understood"),
        ("colour,shape\nred,round", "no row is the header of a layout"),
    ],
)
def test_bad_file_names_the_cause_and_the_way_out(unchanged, text, message):
    assert message in refusal(unchanged, write(unchanged, text))


def test_all_problems_of_a_file_come_together_in_order(unchanged, size):
    text = f"{HEADER}{GOOD}002,influenza,2015,5,-1\n003,influenza,2016,53,1\n{GOOD}004,flue,2015,5,1\n"
    places = [line.split(", ")[1][:6] for line in refusal(unchanged, write(unchanged, text)).splitlines()]
    assert places == ["line 3", "line 4", "line 5", "line 6"]


def test_list_of_problems_is_capped(unchanged):
    text = HEADER + "".join(f"{number},influenza,2015,5,-{number}\n" for number in range(1, 200))
    lines = refusal(unchanged, write(unchanged, text)).splitlines()
    assert len(lines) == limits.PROBLEMS_SHOWN + 1
    assert "more problems" in lines[-1]


def test_line_numbers_count_titles_blank_lines_and_line_breaks_in_cells(unchanged, size):
    text = 'Weekly\n\nsentinel_id,disease,week,cases,memo\n1,influenza,2015-W05,1,"a\nb"\n\n2,influenza,2015-W05,x,\n'
    assert 'line 7, column "cases"' in refusal(unchanged, write(unchanged, text))


def test_stray_byte_is_found_by_its_line(unchanged, tmp_path):
    (tmp_path / "a.csv").write_bytes("region,name\nXA,東京都\n".encode() + b"XB,\xff\n")
    assert "a.csv, line 3: the file is UTF-8 but for a character" in refusal(unchanged, tmp_path / "a.csv")


def test_bad_file_does_not_hold_back_a_good_one(saved_db):
    result = cli(
        saved_db,
        "load",
        write(saved_db, HEADER + GOOD, "good.csv"),
        write(saved_db, HEADER + "1,x,2015,5,1", "bad.csv"),
    )
    assert result.exit_code == 3
    assert "bad.csv, line 2" in result.stderr
    assert rows(saved_db, "select file_name from loads") == [("good.csv",)]


def test_archive_loads_whole_or_not_at_all(unchanged, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.writestr("a.csv", HEADER + GOOD)
        archive.writestr("b.csv", HEADER + "002,influenza,2015,5,-1")
    assert "both.zip/b.csv, line 2" in refusal(unchanged, tmp_path / "both.zip")


def test_archive_that_was_cut_short_is_refused(unchanged, tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress((HEADER + GOOD).encode())[:-12])
    assert "cannot be unpacked" in refusal(unchanged, tmp_path / "cut.csv.gz")


def test_file_past_the_size_limit_is_refused_unread(unchanged, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    (tmp_path / "huge.csv").write_bytes(bytes(2 * limits.MEGABYTE))
    assert "it has 2 MB, and the limit is 1 MB" in refusal(unchanged, tmp_path / "huge.csv")


@pytest.mark.parametrize("suffix", ["gz", "zip"])
def test_archive_that_unpacks_past_the_limit_is_refused(unchanged, tmp_path, suffix):
    path, zeros = tmp_path / f"packed.{suffix}", bytes(limits.RATIO_APPLIES_FROM + 1)
    if suffix == "gz":
        path.write_bytes(gzip.compress(zeros, 1))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("zeros.csv", zeros)
    assert "it unpacks to more than" in refusal(unchanged, path)


@pytest.mark.parametrize("length", [limits.CELL_CHARACTERS + 1, 2 * limits.LINE_BYTES])
def test_cell_past_the_length_limit_is_refused(unchanged, size, length):
    text = f"sentinel_id,region,institution_type,name\n1,13,clinic_internal,a\n2,13,clinic_internal,{'x' * length}\n"
    message = refusal(unchanged, write(unchanged, text))
    assert "line 3" in message
    assert "10,000 characters" in message
    assert len(message) < 400


def test_sheet_past_the_cell_limit_is_refused(unchanged, tmp_path):
    with Workbook(tmp_path / "sparse.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "region")
        sheet.write(1_000_000, 16_000, 1)
    assert "the limit is 10,000,000 cells" in refusal(unchanged, tmp_path / "sparse.xlsx")


def test_unknown_option_value_names_the_nearest(db):
    with pytest.raises(Exception, match='The nearest is "reports"'):
        load(db, HEADER + GOOD, layout="report")
