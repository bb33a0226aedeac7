"""Estimates and standard errors against R's survey. reference/incidence.R wrote the input and the answers."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT

REFERENCE = ROOT / "tests" / "reference"
KEY = ["method", "period", "region", "sex", "age_group"]
ANSWERS = pd.read_csv(REFERENCE / "incidence_answers.csv").set_index(KEY)
BREAKDOWNS = ["region", "region,sex", "region,age_group", "region,sex,age_group"]


@pytest.fixture(scope="module")
def network(new_db):
    db = new_db()
    db.load(REFERENCE / "incidence_input")
    db.refresh()
    return db


def assert_equals_survey(found, rows):
    found = found.set_index(KEY)[["estimate", "se"]]
    assert len(found) == rows
    assert found.index.is_unique
    np.testing.assert_allclose(found, ANSWERS.loc[found.index], rtol=1e-9, atol=1e-12)


def test_input_has_missed_weeks_unlinked_sentinels_and_blank_outpatients(network):
    assert network.sql("from sentinel_weeks").groupby("sentinel_id").size().min() < 4
    assert network.sql("from sentinels")["institution_id"].isna().any()
    assert network.sql("from institutions")["outpatients"].isna().any()


def test_stored_weeks_years_and_season_equal_survey(network):
    # 7 periods and 2 methods; the nation's 9 domains, and 3 prefectures.
    assert_equals_survey(network.sql("from incidence_estimates"), 7 * 2 * (9 + 3))


@pytest.mark.parametrize("by", BREAKDOWNS)
def test_weeks_on_request_equal_survey(network, by):
    found = network.incidence("influenza", "2016-W51", "2017-W02", by=f"week,{by}")
    assert_equals_survey(found, 4 * 2 * 4 * 2 ** by.count(","))


@pytest.mark.parametrize("by", BREAKDOWNS)
def test_range_across_a_change_of_frame_equals_survey(network, by):
    found = network.incidence("influenza", "2016-W52", "2017-W01", by=by)
    assert_equals_survey(found.assign(period="2016-W52 2017-W01"), 2 * 4 * 2 ** by.count(","))


@pytest.mark.parametrize("period", ["2016", "2017", "2016/17"])
def test_years_and_season_on_request_equal_survey(network, period):
    assert_equals_survey(network.incidence("influenza", period, by="region,sex,age_group"), 2 * 4 * 4)


def test_one_prefecture_on_request_equals_survey(network):
    assert_equals_survey(network.incidence("influenza", "2017", region="Okinawa"), 2)


@pytest.mark.parametrize(("by", "rows"), [("region", 4), ("week,region", 16), ("region,sex,age_group", 16)])
def test_expansion_on_five_types_equals_survey(network, by, rows):
    found = network.incidence("influenza", "2016/17", by=by, method="expansion", separate_types=True)
    assert_equals_survey(found.assign(method="expansion_five_types"), rows)


def test_schools_equal_survey(db, real):
    db.load(real / "schools")
    db.refresh()
    for found in db.incidence("students_tested", "2000-W20"), db.sql("from incidence_estimates where period = '2000'"):
        figures = found.set_index("method").loc[["ratio", "expansion"], ["estimate", "se"]]
        np.testing.assert_allclose(
            figures, [[3190021.9455676, 28677.2179911727], [3086008.62, 98707.7438104089]], rtol=1e-9
        )
