"""Loading patient records."""

import shlex

import pytest
from pytest import approx
from reading import rows
from support import cli, load, write

from warehouse.errors import TeitenError

STUDY = {"study": "s", "region": "JP"}
SPELLINGS = {
    "sex": {"m": "male", "F": "female", "女": "female", "?": "unknown", "NA": "unknown", "": "unknown"},
    "vaccinated": {"yes": True, "1": True, "TRUE": True, "No": False, "0": False, "?": None, "NA": None, "": None},
    "lab_result": {
        "H1": "h1n1",
        "A(H1N1)pdm09": "h1n1pdm09",
        "A/H3N2": "h3n2",
        "A": "untyped",
        "NEG": "negative",
        "not tested": "untested",
        "?": None,
    },
    "age": {"34": 34, "0": 0, "6m": 0.5, "18 months": 1.5, "1歳6か月": 1.5, "?": None, "unknown": None},
}


@pytest.mark.parametrize("column", SPELLINGS)
def test_messy_values_are_understood_and_unknown_stays_unknown(db, column):
    load(db, f"syndrome,{column}\n" + "\n".join(f"sari,{text}" for text in SPELLINGS[column]), set=STUDY)
    assert rows(db, f"select {column} from cases order by position") == [(v,) for v in SPELLINGS[column].values()]


def test_column_of_months_completes_the_age(db):
    load(db, "age,age_months\n0,6\n,18\n40,", set=STUDY)
    assert list(db.sql("select age from cases order by position")["age"]) == approx([0.5, 1.5, 40])


def test_value_that_could_mean_two_things_is_refused_until_it_is_translated(db):
    text = "sex,age\n1,30\n2,999"
    with pytest.raises(TeitenError, match=r'line 2.*--map "sex:1='):
        load(db, text, set=STUDY)
    assert rows(db, "from cases") == []
    load(db, text, set=STUDY, map={"sex:1": "male", "sex:2": "female", "age:999": ""})
    assert rows(db, "select sex, age from cases order by position") == [("male", 30), ("female", None)]


def test_names_and_addresses_never_reach_the_warehouse(saved_db):
    path = write(saved_db, "case_id,name,address,phone,sex,age\n007,Zyxwv Quillfeather,9 Vortigern Lane,555-0100,f,30")
    result = cli(saved_db, "load", path, "--set", "study=s", "--set", "region=JP")
    assert '"name", "address", "phone"' in result.stderr and rows(saved_db, "select case_id from cases") == [("007",)]
    tables = rows(saved_db, "select schema_name, table_name from duckdb_tables()")
    kept = str([rows(saved_db, f"from {schema}.{table}") for schema, table in tables])
    for private in ("Quillfeather", "Vortigern", "555-0100"):
        assert private not in kept + result.output and private.encode() not in saved_db.path.read_bytes()


def test_later_issue_revises_a_patient_and_leaves_the_others(db):
    load(db, "case_id,lab_result\n1,h3n2", set=STUDY, issued="2015-02-01")
    load(db, "case_id,lab_result\n1,untested\n2,b", set=STUDY, issued="2015-01-01")
    query = "select lab_result from cases order by case_id"
    assert list(db.sql(query)["lab_result"]) == ["h3n2", "b"]
    assert list(db.sql(query, as_of="2015-01-15")["lab_result"]) == ["untested", "b"]


def test_one_patient_twice_in_a_file_is_an_error(db):
    with pytest.raises(TeitenError, match="duplicate"):
        load(db, "case_id,age,sex\n1,30,m\n1,31,m", set=STUDY)


def test_list_without_identifiers_keeps_like_rows_and_is_replaced_by_region(db):
    load(db, "study,region,age\ns,13,30\ns,13,30\ns,14,40\nt,13,50")
    assert len(rows(db, "from cases")) == 4
    later = load(db, "study,region,age\ns,13,31")["load_id"][0]
    assert rows(db, "select age from cases order by age") == [(31,), (40,), (50,)]
    db.retract(int(later))
    assert len(rows(db, "from cases")) == 4


def test_same_file_loaded_again_with_its_identifiers_is_not_counted_twice(db):
    for options in ({}, {"map": {"folio": "case_id"}}):
        load(db, "folio,sex,age\n1,m,30\n2,f,40", set=STUDY, **options)
    assert rows(db, "select case_id from cases order by all") == [("1",), ("2",)]


def test_case_weeks_counts_every_patient_once(db):
    days = "2009-06-01,30,pdm09\n2009-06-07,30.5,negative\n2009-06-07,30,untested\n2009-06-07,30,\n,30,H1"
    load(db, "onset_date,age,lab_result\n" + days, set=STUDY)
    found = rows(db, "select period, age, cases, tested, positive from case_weeks order by period")
    assert found == [("2009-W23", 30, 4, 2, 1), (None, 30, 1, 1, 0)]


def test_survey_and_circulation_are_revised_by_their_own_keys(db):
    load(db, "study,age_group,illnesses,visits\ns,0-4,10,5\ns,5+,20,5", "region,year,h1n1,h3n2\nJP,1977,40,60")
    load(db, "study,age_group,illnesses,visits\ns,0-4,10,6", "region,year,h1n1,h3n2\nJP,1977,45,60\nJP,1978,0,50")
    assert rows(db, "select age_group, visits from care_surveys order by all") == [("0-4", 6), ("5+", 5)]
    assert rows(db, "select year, h1n1 from circulation order by all") == [(1977, 45), (1978, 0)]


def test_arizona_list_loads_with_flags_alone(saved_db, real):
    flags = '--set study=arizona --set region=US --add-region "US=United States"'
    assert cli(saved_db, "load", real / "cases" / "AZ_seasonal_linelist.csv", *shlex.split(flags)).exit_code == 0
    found = rows(
        saved_db, "select lab_result, count(*), count(birth_year), count(age) from cases group by all order by all"
    )
    assert found == [("h1n1", 12_097, 12_097, 12_097), ("h3n2", 6_715, 6_715, 6_715)]


def test_h7n9_list_loads_with_flags_alone(saved_db, real):
    flags = "--set study=h7n9 --set region=CN --add-region CN=China"
    flags += " --map outcome=died --map died:Death=yes --map died:Recover=no"
    assert cli(saved_db, "load", real / "cases" / "fluH7N9_china_2013.csv", *shlex.split(flags)).exit_code == 0
    counts = "count(*), count(age), count(onset_date), count(died), count_if(died), count_if(sex = 'unknown')"
    assert rows(saved_db, f"select {counts} from cases") == [(136, 134, 126, 79, 32, 2)]


def test_band_is_stored_as_a_band_and_a_report_date_is_no_onset(db):
    load(db, "年代,公表日\n30代,2020-04-28\n10歳未満,\n100歳以上,\n-,2020-04-29", set=STUDY)
    assert rows(db, "select age_group, age, onset_date from cases order by position") == [
        (band, None, None) for band in ("30-39", "0-9", "100+", None)
    ]


def test_band_never_passes_for_an_age(db):
    with pytest.raises(TeitenError, match='--map "THEIRS=age_group"'):
        load(db, "age,sex\n30代,f", set=STUDY)


def test_age_stands_beside_a_band_that_is_wrong_or_not_understood(saved_db):
    path = write(saved_db, "age,age_group\n35,30-39\n40,30-39\n50,adult")
    said = cli(saved_db, "load", path, "--set", "study=s", "--set", "region=JP").stderr
    assert "not in its band in 1 row" in said and '"adult" was taken as unknown' in said
    assert rows(saved_db, "select age, age_group from cases order by age") == [(35, "30-39"), (40, None), (50, None)]
