import pytest
from reading import WRITTEN, rows
from support import load

from warehouse import RefusedError


def cells(db, *lines):
    load(db, "\n".join(["sex,age_group,cases", *lines]), set={"sentinel_id": 1, "disease": "ili", "week": "2015-W05"})
    return rows(db, f"select sex, age_group, cases from {WRITTEN} order by all")


def test_total_stands_and_the_remainder_is_unknown(db):
    assert cells(db, "male,0-4,3", "female,0-4,4", "all,all,10") == [
        ("female", "0-4", 4),
        ("male", "0-4", 3),
        ("unknown", "unknown", 3),
    ]


def test_remainder_of_a_sex_keeps_its_sex(db):
    assert cells(db, "male,0-4,3", "male,all,5", "all,all,5") == [("male", "0-4", 3), ("male", "unknown", 2)]


def test_totals_by_sex_and_by_age_are_not_added_to_each_other(db):
    cells(db, "male,all,6", "female,all,4", "all,0-4,7", "all,5+,3")
    assert rows(db, "select cases from sentinel_weeks") == [(10,)]


def test_subtotal_of_age_groups_is_dropped(db):
    assert [cases for *_, cases in cells(db, "male,65-74,2", "male,75+,3", "male,65+,5")] == [2, 3]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["male,0-4,3", "female,0-4,4", "all,all,6"], "the parts add up to 7, more than this total of 6"),
        (["male,0-9,3", "male,5-14,4"], "overlaps"),
        (["male,0-4,3", "female,0-4,4", ",0-4,7"], '--map "sex:=all"'),
        (["male,0-4,10", "female,0-4,12", ",,25"], '--map "sex:=all"'),
        (["male,0-4,3", ",0-4,3"], '--map "sex:=all"'),
        (["male,,3", "female,,4", ",0-4,5", ",5-9,2"], '--map "sex:=all" --map "age_group:=all"'),
        (["male,0-14,3", "all,0-4,2", "all,5-14,3"], "overlaps"),
    ],
)
def test_cells_that_would_count_twice_are_refused(unchanged, lines, message):
    with pytest.raises(RefusedError, match=message):
        cells(unchanged, *lines)


def test_blank_count_is_missing_and_zero_is_a_report(db):
    load(db, "sentinel_id,disease,week,cases\n1,ili,2015-W05,\n2,ili,2015-W05,0")
    assert rows(db, "select sentinel_id, cases from sentinel_weeks order by all") == [("1", None), ("2", 0)]


def test_blank_cell_makes_the_total_unknown_unless_it_is_given(new_db):
    without_total = new_db()
    assert cells(without_total, "male,0-4,3", "female,0-4,") == rows(without_total, "from reports") == []
    assert cells(new_db(), "male,0-4,3", "female,0-4,", "all,all,5") == [("female", "0-4", 2), ("male", "0-4", 3)]


def test_national_row_is_not_added_to_its_prefectures(db):
    load(db, "region,disease,week,cases\nJP,ili,2015-W05,10\n13,ili,2015-W05,4\n27,ili,2015-W05,5")
    assert rows(db, "select cases from area_weekly where region = 'JP'") == [(10,)]


def test_strata_may_not_exceed_their_total(db):
    with pytest.raises(RefusedError, match="the parts add up to 11"):
        load(db, "region,year,type,institutions\nJP,2014,clinic_internal,10\n13,2014,clinic_internal,11")


def test_rounded_populations_keep_their_total(db):
    load(db, "region,year,sex,population (thousands)\n13,2015,male,51\n13,2015,female,50\n13,2015,all,100")
    assert rows(db, "select sum(population) from populations") == [(100_000,)]


def test_parent_population_is_the_sum_only_when_all_children_are_present(db):
    load(db, "region,name,parent\nXA,Land,\nXA-1,One,XA\nXA-2,Two,XA", "region,year,population\nXA-1,2015,70")
    query = "select sum(population) from region_populations where region = 'XA'"
    assert rows(db, query) == [(None,)]
    load(db, "region,year,population\nXA-2,2015,30")
    assert rows(db, query) == [(100,)]


def test_subtotal_of_both_sexes_is_dropped(db):
    assert cells(db, "male,0-4,3", "female,5-9,7", "all,0-14,10") == [("female", "5-9", 7), ("male", "0-4", 3)]


def test_small_figure_of_blank_sex_is_unknown_with_a_warning(db, caplog):
    assert cells(db, "male,0-4,10", "female,0-4,12", ",0-4,3")[2] == ("unknown", "0-4", 3)
    assert "a blank sex was taken as unknown in 1 row" in caplog.text


def test_blank_under_the_other_age_grouping_is_not_missing(db):
    assert cells(db, "male,20+,", "male,20-29,2", "female,20+,5", "female,20-29,") == [
        ("female", "20+", 5),
        ("male", "20-29", 2),
    ]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_totals_by_sex_and_by_age_give_no_negative_estimate(saved_db):
    frame = "institution_id,year,region,type,outpatients\n" + "".join(
        f"{n},2014,13,clinic_internal,9\n" for n in "1234"
    )
    reports = "institution_id,disease,week,男,女,0-4,5-9,合計\n1,ili,2015-W05,4,6,3,7,10\n2,ili,2015-W05,5,6,3,8,11"
    load(saved_db, frame, reports)
    saved_db.refresh()
    stored = "from incidence_estimates where period_type = 'week' and region = 'JP' and method = 'ratio'"
    assert set(rows(saved_db, f"select sex, age_group, round(estimate) {stored} and estimate != 0")) == {
        ("all", "all", 42),
        *[("male", "all", 18), ("female", "all", 24), ("all", "0-4", 12), ("all", "5-9", 30)],
    }
    ratios = saved_db.sex_ratio("ili", "2015-W05")
    assert ratios["unknown_sex_cases"].min() == 0
    assert not ratios["note"].str.contains(r" -\d").any()


@pytest.mark.parametrize("total", ["total,,22", ",合計,22"])
def test_total_written_once_across_sex_and_age_is_the_grand_total(db, total):
    assert cells(db, "male,0-4,10", "female,0-4,12", total) == [("female", "0-4", 12), ("male", "0-4", 10)]
