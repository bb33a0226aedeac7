"""However a table was saved or spelled, it loads as the clean one does."""

import csv
import gzip
import io
import json
import zipfile
from datetime import date

import duckdb
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import WRITTEN, opened, rows
from support import EXHAUSTIVE, cli, load, write
from xlsxwriter import Workbook

from warehouse import RefusedError
from warehouse.dimensions.text import tidy
from warehouse.ingest.stage import row_source
from warehouse.ingest.values.ages import age_group
from warehouse.store.sqltext import literal, rows_query

STORED = f"select sentinel_id, disease, period, sex, age_group, cases from {WRITTEN} order by all"
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
HEADERS = [
    ["sentinel_id", "disease", "week", "sex", "age_group", "cases"],
    [" Sentinel ID", "DISEASE ", "Epi Week", "Gender", "Age Group", "Case Count"],
    ["定点コード", "疾病名", "報告週", "性別", "年齢階級", "報告数"],
]
SPELLINGS = {
    "influenza": ["influenza", " Influenza ", "インフルエンザ"],
    "varicella": ["varicella", "VARICELLA", "水痘"],
    "2015-W05": ["2015-W05", "201505", "2015年05週", "平成27年第5週", "2015/1/28", "2015w5"],
    "2015-W53": ["2015-W53", "201553", "２０１５年５３週", "2016-01-03"],
    "male": ["male", "M", "男"],
    "female": ["female", "f", "女性"],
    "0-5m": ["0-5m", "0～5ヶ月"],
    "10-14": ["10-14", "10～14歳", "10 to 14 years"],
    "80+": ["80+", "80歳以上", ">=80"],
}
KEYS = st.tuples(
    st.sampled_from(["007", "0070", "A-1"]),
    *(st.sampled_from(list(SPELLINGS)[start:end]) for start, end in [(0, 2), (2, 4), (4, 6), (6, 9)]),
)


def save_text(path, grid, encoding="utf-8", separator=",", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(grid)
    # One wave dash has two code points, and each Japanese encoding has only one of them.
    path.write_bytes(
        (text.getvalue().replace("～", "〜") if encoding == "euc_jp" else text.getvalue()).encode(encoding)
    )
    return path


def save_workbook(path, *grids):
    book = xlwt.Workbook() if path.suffix == ".xls" else Workbook(path, {"default_date_format": "yyyy/m/d"})
    for number, grid in enumerate(grids):
        sheet = (book.add_sheet if path.suffix == ".xls" else book.add_worksheet)(f"Sheet{number + 1}")
        for line, row in enumerate(grid):
            for place, cell in enumerate(row):
                sheet.write(line, place, cell)
    book.save(path) if path.suffix == ".xls" else book.close()
    return path


def pack(path, kind):
    packed = path.with_name(f"{path.name}.{kind}")
    if kind == "gz":
        packed.write_bytes(gzip.compress(path.read_bytes()))
    else:
        with zipfile.ZipFile(packed, "w") as archive:
            archive.write(path, f"folder/{path.name}")
    return packed


@settings(max_examples=40 if EXHAUSTIVE else 15)
@given(st.dictionaries(KEYS, st.integers(0, 20_000), min_size=1, max_size=6), st.data())
def test_saved_form_never_changes_the_result(new_db, reports, data):
    def either(*choices):
        return data.draw(st.sampled_from(choices))

    db, order = new_db(), data.draw(st.permutations(range(6)))
    number = either(str, "{:,}".format, "{}.0".format, lambda cases: str(cases).translate(FULL_WIDTH))
    table = [either(*HEADERS)]
    table += [[key[0], *(either(*SPELLINGS[word]) for word in key[1:]), number(n)] for key, n in reports.items()]
    table = [[row[place] for place in order] for row in table]
    form = either("csv", "large csv", "xlsx", "xls", "parquet")
    if form != "parquet":
        margin = either([], [""])
        table = [[*margin, *row, *margin] for row in table]
        table[2:2] = either([], [[]], [[""] * 6])
        table = either([], [["Weekly reports"], []]) + table + either([], [[], ["Source: a synthetic network"]])
    path = db.path.with_name(f"reports.{form.split()[-1]}")
    if form == "parquet":
        duckdb.execute(f"copy ({rows_query(dict.fromkeys(table[0], 'varchar'), table[1:])}) to {literal(str(path))}")
    elif "csv" in form:
        encoding = either("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp932", "euc_jp")
        save_text(path, table, encoding, either(",", "\t", ";"), either("\n", "\r\n", "\r"))
    else:
        save_workbook(path, table)
    packing = either(None, "gz", "zip")
    with pytest.MonkeyPatch.context() as patch, opened(db) as db:
        if form == "large csv":
            patch.setattr(row_source, "DIRECT_FROM", 0)
        db.load(pack(path, packing) if packing else path)
        assert rows(db, STORED) == sorted((*key, cases) for key, cases in reports.items())


def test_clean_large_file_is_not_copied_row_by_row(db, monkeypatch):
    lines = (f"{number},influenza,2015,{week},1\n" for number in range(1000) for week in range(1, 53))
    path = write(db, "sentinel_id,disease,year,week,cases\n" + "".join(lines))
    monkeypatch.delattr(row_source, "filtered_copy")
    assert db.load(path)["row_count"].tolist() == [52_000]


def test_western_file_with_decimal_commas(db):
    grid = [["institution_id", "year", "region", "type", "outpatients", "name"]]
    grid += [["1", "2014", "13", "clinic_internal", "1.250,5", "Médecins d’Été"]]
    grid += [["2", "2014", "13", "clinic_internal", "2.000", "Müller"]]
    db.load(save_text(db.path.with_name("a.csv"), grid, "cp1252", ";"))
    assert rows(db, "select outpatients, name from institutions order by all") == [
        (1250.5, "Médecins d’Été"),
        (2000, "Müller"),
    ]


@pytest.mark.parametrize("share", ["0.931", "93.1%", "93.1", "9.31E-01", '"0,931"'])
def test_every_spelling_of_a_share(db, share):
    load(
        db,
        f"disease,region,season,patients,coverage\n-,,,-,-\nili,JP,2014/15,5,{share}",
        decimal="comma" if "," in share else None,
    )
    assert rows(db, "select coverage from claims") == [(0.931,)]


def test_every_spelling_of_a_prefecture(db):
    spellings = ["JP-13", "jp-13", "13", "13000", "東京都", "東京", "Tokyo", "１３"]
    load(db, "region,year,population\n" + "\n".join(f"{name},{2000 + at},1" for at, name in enumerate(spellings)))
    assert rows(db, "select region, count(*) from populations group by all") == [("JP-13", len(spellings))]


def test_sheets_of_a_workbook_load_together_with_typed_cells(db):
    header = ["sentinel_id", "disease", "date", "cases"]
    path = save_workbook(
        db.path.with_name("book.xlsx"),
        [["Read me"]],
        [header, ["007", "ili", date(2015, 1, 28), 3]],
        [header, [12, "ili", date(2015, 2, 2), 1200.0]],
        [["region", "year", "population"], [13, 2015, 13_515_271]],
    )
    assert db.load(path)["layout"].tolist() == ["populations", "reports"]
    assert rows(db, f"select sentinel_id, period, cases from {WRITTEN} order by all") == [
        ("007", "2015-W05", 3),
        ("12", "2015-W06", 1200),
    ]


def test_age_group_that_excel_made_a_date_is_refused(db):
    grid = [["region", "year", "age_group", "population"], [13, 2015, date(2024, 10, 14), 5]]
    with pytest.raises(RefusedError, match="Excel turns an age group such as 10-14"):
        db.load(save_workbook(db.path.with_name("book.xlsx"), grid))


@pytest.mark.parametrize(
    "text",
    [
        "sentinel_id,week,male_0-4,male_5+,female_0-4,female_5+\n1,2015-W05,1,2,3,4",
        "sentinel_id,week,0-4 M,5+ M,0-4 F,5+ F,total\n1,2015-W05,1,2,3,4,10",
        "定点ID,週,男,,,女,,,合計\n,,0～4歳,5歳以上,計,0～4歳,5歳以上,計,\n1,2015年05週,1,2,3,3,4,7,10",
        "sentinel_id,week,sex,0-4,5+,total\n1,2015-W05,m,1,2,3\n1,2015-W05,f,3,4,7\n1,2015-W05,total,4,6,10",
        "sentinel_id,week,age,male,female\n1,2015-W05,0-4,1,3\n1,2015-W05,5+,2,4",
    ],
)
def test_wide_report_equals_the_long_one(db, text):
    load(db, text, set={"disease": "ili"})
    assert rows(db, f"select sex, age_group, cases from {WRITTEN} order by cases") == [
        ("male", "0-4", 1),
        ("male", "5+", 2),
        ("female", "0-4", 3),
        ("female", "5+", 4),
    ]


def test_row_of_totals_under_the_sentinels_is_no_sentinel(db):
    load(db, "sentinel_id,disease,week,cases\n1,ili,2015-W05,3\n2,ili,2015-W05,4\n合計,,,7")
    assert rows(db, f"select sum(cases) from {WRITTEN}") == [(7,)]


def test_flags_rename_supply_and_translate_and_ignored_columns_are_named(saved_db):
    path = write(saved_db, "clinic,wk,s,n,memo\n007,5,1,3,fine\n007,5,2,4,")
    flags = ["clinic=sentinel_id", "wk=week", "s=sex", "n=cases", "sex:1=male", "sex:2=female"]
    result = cli(saved_db, "load", path, *(f"--map={flag}" for flag in flags), "--set=disease=ili", "--set=year=2015")
    assert 'ignored 1 column: "memo"' in result.stderr
    assert rows(saved_db, f"select period, sex, cases from {WRITTEN} order by cases") == [
        ("2015-W05", "male", 3),
        ("2015-W05", "female", 4),
    ]


def test_dry_run_shows_the_reading_and_stores_nothing(saved_db):
    path = save_text(
        saved_db.path.with_name("a.csv"), [HEADERS[2], ["007", "水痘", "201505", "男", "80歳以上", "３"]], "cp932"
    )
    [shown] = json.loads(cli(saved_db, "load", path, "--dry-run", "--format", "json").stdout)
    assert "cp932 text with commas" in shown["note"]
    assert list(shown["preview"][0].values()) == ["007", "varicella", "2015-W05", "male", "80+", 3]
    assert rows(saved_db, "from loads") == []


def test_idwr_table_goes_by_name_with_dash_as_zero_and_dots_as_missing(db):
    grid = [
        ["報告数・定点当り報告数、疾病・都道府県別"],
        ["2015年05週(01月26日～02月01日)", "2015年02月04日作成"],
        ["", "水痘", "", "インフルエンザ", ""],
        ["", "報告", "定当", "報告", "定当"],
        ["総数", "-", "-", "50", "2.50"],
        ["沖縄県", "-", "-", "…", "…"],
    ]
    assert db.load(save_text(db.path.with_name("a.csv"), grid, "cp932"))["issued"].tolist() == [date(2015, 2, 4)]
    assert rows(db, "select disease, region, cases, cases_per_sentinel from area_weekly order by all") == [
        ("influenza", "JP", 50, 2.5),
        ("influenza", "JP-47", None, None),
        ("varicella", "JP", 0, 0),
        ("varicella", "JP-47", 0, 0),
    ]


def test_text_that_looks_like_sql_or_a_pattern_stays_text(db):
    name = "x'); drop table loads; --"
    write(db, "region,name\nXB,Other", "a1.csv")
    db.load(write(db, f"region,name\nXA,{name}", "a[1].csv"))
    assert rows(db, "select name from regions where region like 'X%'") == [(name,)]


def test_merged_labels_hold_for_each_of_their_rows(db):
    with Workbook(db.path.with_name("form.xlsx")) as book:
        sheet = book.add_worksheet()
        for place, (name, value) in enumerate({"定点コード": "007", "疾病": "水痘", "週": "2015年05週"}.items()):
            sheet.merge_range(0, place, 1, place, name)
            sheet.merge_range(2, place, 3, place, value)
        sheet.merge_range(0, 3, 1, 3, "性別")
        sheet.merge_range(0, 4, 0, 5, "年齢区分")
        for line, cells in enumerate([["0～4歳", "5歳以上"], [1, 2], [3, 4]], 1):
            sheet.write_row(line, 4, cells)
        sheet.write_column(2, 3, ["男", "女"])
    db.load(db.path.with_name("form.xlsx"))
    assert [row[3:] for row in rows(db, STORED)] == [
        ("female", "0-4", 3),
        ("female", "5+", 4),
        ("male", "0-4", 1),
        ("male", "5+", 2),
    ]


def test_sheet_without_sexes_is_the_total_of_a_sheet_with_them(db):
    keys, values = ["sentinel_id", "disease", "week"], ["1", "ili", "2015-W05"]
    sheets = [[*keys, "cases"], [*values, 3]], [[*keys, "男", "女"], [*values, 3, 0]]
    db.load(save_workbook(db.path.with_name("book.xlsx"), *sheets))
    assert rows(db, f"select sum(cases) from {WRITTEN}") == [(3,)]


@pytest.mark.parametrize(
    "columns",
    [
        "男,女,合　計\n1,2,7",
        "男,女,総計\n1,2,7",
        "男,女,性別不明\n1,2,4",
        "m,f,unknown_sex\n1,2,4",
        "0-4,5+,age_unknown\n1,2,4",
    ],
)
def test_wide_report_keeps_totals_and_unknowns(db, columns):
    load(db, "week," + columns.replace("\n", "\n2015-W05,"), set={"sentinel_id": 1, "disease": "ili"})
    assert rows(db, f"select sum(cases) from {WRITTEN}") == [(7,)]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("～5ヶ月 ～11ヶ月 1歳", "0-5m 6-11m 1"),
        ("～6ヶ月 ～12ヶ月 1歳", "0-5m 6-11m 1"),
        ("6ヶ月未満 12ヶ月未満 1歳", "0-5m 6-11m 1"),
        ("～11ヶ月 3歳 ～14歳 ～29歳", "0 3 10-14 20-29"),
        ("～4歳 5歳 6歳 10～14歳", "0-4 5 6 10-14"),
        ("0～14歳 15～64歳 65歳～ 75歳～", "0-14 15-64 65+ 75+"),
        ("under5 under18 18-64 65+", "0-4 0-17 18-64 65+"),
        ("～4歳 ～9歳 ～14歳", "0-4 5-9 10-14"),
        ("～9歳 ～19歳 ～29歳", "0-9 10-19 20-29"),
        ("10歳～ 15歳～ 20歳～", "10-14 15-19 20+"),
        ("<5 5-9 <10 10+", "0-4 5-9 0-9 10+"),
    ],
)
def test_age_groups_take_a_missing_bound_from_their_neighbours(written, meant):
    texts = tidy(written).split()
    assert [age_group(text, texts) for text in texts] == meant.split()


@pytest.mark.parametrize(
    ("text", "persons"),
    [
        ("人口10万人当たり報告数の算出に用いる人口\n地域,年,人口\n27,2015,8839", 8839),
        ("Denominators for rates per 1000人\nregion,year,population\n27,2015,8839", 8839),
        ("地域,年,人口,世帯人員(千人)\n27,2015,8839,8", 8839),
        ("地域,年,人口\n,,(千人)\n27,2015,8839", 8_839_000),
        ("地域,年,人口,(単位:千人)\n27,2015,8839,", 8_839_000),
        ("地域,年,人口,単位\n27,2015,8839,千人", 8_839_000),
        ("地域,年,人口\n27,2015,8839\n注) 単位は千人", 8_839_000),
        ("Population ('000)\nregion,year,population\n27,2015,8839", 8_839_000),
        ("region,year,population\n27,2015,8839\nNote: figures are rounded to thousands.", 8839),
        ("region,year,population\n27,2015,8839\n注：千人単位で四捨五入している。人口千人比", 8839),
        ('region,year,population\n27,2015,"8,000"', 8000),
        ('"Unit: 1,000 persons"\nregion,year,population\n27,2015,8839', 8_839_000),
        ("Unit: thousand\nregion,year,population\n27,2015,8839", 8_839_000),
        ("Population in 1000s\nregion,year,population\n27,2015,8839", 8_839_000),
        ("region,year,Population (thousands),\n,,male,female\n27,2015,4000,4839", 8_839_000),
        ("地域,年,人口(万人)\n27,2015,883.9", 8_839_000),
    ],
)
def test_unit_of_a_population_is_found_wherever_it_stands(db, text, persons):
    load(db, text)
    assert rows(db, "select sum(population) from populations") == [(persons,)]


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("医療機関コード,医療機関名,都道府県,種別,年,週,疾病,報告数\n1,A,13,clinic_internal,2015,5,ili,3", "reports"),
        ("sentinel_id,institution_id,region,institution_type,year\n1,2,13,clinic_internal,2015", "sentinels"),
        ("institution_id,year,region,type,outpatients,sentinel_id\n1,2014,13,clinic_internal,5,", "institutions"),
        ("institution_id,year,region,type,sentinel_id\n1,2014,13,clinic_internal,", "institutions"),
        ("sentinel_id,region,disease,week,outpatients,male,female\n1,Kanto,ili,2015-W05,90,1,2", "reports"),
        ("region,year,week,disease,cases,population\n13,2015,5,ili,3,900", "area_reports"),
    ],
)
def test_extra_columns_do_not_turn_a_file_into_a_survey(db, text, layout):
    assert load(db, text)["layout"].tolist() == [layout]


def test_notes_in_a_large_file_are_passed_over_as_in_a_small_one(db, monkeypatch):
    monkeypatch.setattr(row_source, "DIRECT_FROM", 0)
    lines = [f"{number},ili,2015-W05,1" for number in range(40)]
    load(db, "\n".join(["sentinel_id,disease,week,cases", *lines[:20], "(単位:人),,,", *lines[20:]]))
    assert rows(db, f"select sum(cases) from {WRITTEN}") == [(40,)]


def test_moment_whose_day_depends_on_the_time_zone_is_refused(db):
    path = db.path.with_name("a.parquet")
    save = "copy (select 13 region, 'ili' disease, timestamptz '2015-01-26 00:00:00{}' date, 1 cases) to {}"
    duckdb.execute(save.format("+09", literal(str(path))))
    with pytest.raises(RefusedError, match="depends on the time zone"):
        db.load(path)
    duckdb.execute(save.format("+00", literal(str(path))))
    db.load(path)
    assert rows(db, "select distinct period from area_weekly") == [("2015-W05",)]


def test_one_sex_over_the_age_groups_holds_for_all_of_them(db):
    load(db, "sentinel_id,week,female,\n,,15-19,20-29\n1,2015-W05,1,2", set={"disease": "ili"})
    assert rows(db, f"select distinct sex from {WRITTEN}") == [("female",)]
