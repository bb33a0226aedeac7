"""Cases whose age is known only as a band count in groups that keep the band whole."""

import pytest
from pytest import approx
from support import load

from warehouse.errors import TeitenError

CASES = [("20s", "", "m"), ("20s", "", "f"), ("30s", "", "m"), ("30s", "", "m"), ("", "35", "f"), ("90s", "", "f")]


@pytest.fixture(scope="module")
def banded(new_db):
    db, groups = new_db(), [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]
    load(db, "region,year,age_group,male,female\n" + "\n".join(f"13,2020,{group},500,500" for group in groups))
    study = {"study": "s", "region": "13", "syndrome": "sari", "onset_date": "2020-04-01", "lab_result": "h1n1pdm09"}
    load(db, "age_group,age,sex\n" + "\n".join(map(",".join, CASES)), set=study)
    return db


def test_sex_ratios_join_the_populations_groups_to_fit_the_bands(banded):
    found = banded.sex_ratio(study="s").set_index("age_group")
    assert found.loc["30-39", ["male_cases", "female_cases", "male_population"]].tolist() == [2, 1, 1000]
    assert found.loc["85+", "female_cases"] == 1 and "unknown" not in found.index


def test_burden_takes_the_bands_where_its_usual_groups_would_cut_them(new_db, banded):
    db = new_db(banded)
    load(db, "case_id,age_group\n1,40s", set={"study": "s", "region": "13", "syndrome": "sari", "lab_result": "neg"})
    found = db.burden("s", "sari").set_index("age_group")
    assert found.loc[["20-29", "30-39", "40-49", "all"], "cases"].tolist() == approx([2, 3, 1, 7])


def test_group_that_cuts_a_band_is_refused(banded):
    with pytest.raises(TeitenError, match="known only as 20-29"):
        banded.burden("s", "sari", ages=["0-24", "25+"])
