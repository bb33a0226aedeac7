import pytest
from support import load

SENTINELS = "institution_id,year,region,type,outpatients\n" + "".join(
    f"{number},2014,{region},clinic_internal,100\n" for number, region in enumerate([13, 13, 27, 27])
)
REPORTS = "institution_id,disease,week,cases\n" + "".join(f"{number},ili,2015-W05,10\n" for number in range(4))


@pytest.fixture
def db(new_draft):
    return new_draft()


@pytest.fixture
def two_prefectures(db):
    load(db, SENTINELS, REPORTS, "year,region,type,institutions,outpatients\n2014,13,clinic_internal,10,1000")
    return db


def test_stratum_that_holds_only_its_sentinels_is_pointed_out(two_prefectures):
    assert "Every institution is a sentinel in 1 stratum" in two_prefectures.incidence("ili", "2015-W05")["note"][0]
    assert any("is a sentinel in 2014 JP-27 clinic_internal." in text for text in two_prefectures.status()["detail"])


def test_rate_is_per_the_people_that_the_frame_covers(two_prefectures):
    load(two_prefectures, "region,year,population\nJP,2015,900000\n13,2015,4000")
    assert two_prefectures.incidence("ili", "2015-W05")["rate_per_1000"].isna().all()
    load(two_prefectures, "region,year,population\n27,2015,2000")
    assert two_prefectures.incidence("ili", "2015-W05")["rate_per_1000"].tolist() == pytest.approx([20, 20])


def test_region_that_one_of_the_periods_surveys_lacks_has_no_estimate(db):
    load(db, SENTINELS.replace("2014", "2015"), "".join(SENTINELS.splitlines(keepends=True)[:3]))
    load(db, REPORTS, REPORTS.replace("2015-W05", "2014-W52"))
    found = db.incidence("ili", "2014-W52", "2015-W05", by="region", method="ratio").set_index("region")
    assert found["estimate"].isna().to_dict() == {"JP": False, "JP-13": False, "JP-27": True}
    assert "cover from 1 to 2 of the region's 47 parts" in found["note"]["JP"]
