import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import ROOT

from analytics.errors import AnalysisError
from analytics.imprinting import imprinting, protection

NOTHING = pd.DataFrame()


def years(*rows, **more):
    return pd.DataFrame(rows, columns=["year", "h1n1", "h3n2"]).assign(**more)


def newborn(circulation, year, **options):
    """h1n1, h2n2, h3n2 and naive for those born in the year in which they are seen."""
    return imprinting(circulation, year, birth_years=[year], **options).iloc[0, 1:].tolist()


@pytest.mark.parametrize("region", ["US", "JP", "CN"])
def test_probabilities_match_the_r_package(real, region):
    circulation, expected = (
        pd.read_csv(real / "imprinting" / name).set_index("region").loc[region]
        for name in ("circulation.csv", "expected.csv")
    )
    result = imprinting(circulation, 2017)
    assert_allclose(result, expected.sort_values("birth_year")[result.columns], rtol=0, atol=1e-9)


@pytest.mark.parametrize("year", [1969, 2020])
def test_synthetic_circulation_matches_r(year):
    circulation, answers = (
        pd.read_csv(ROOT / "tests" / "reference" / f"imprinting_{name}.csv") for name in ("circulation", "answers")
    )
    result = imprinting(circulation, year)
    # R rounds the naive share to 8 decimals.
    assert_allclose(result, answers.loc[answers["year"] == year, result.columns], rtol=0, atol=1e-8)


def test_child_keeps_a_naive_remainder():
    result = imprinting(years((2000, 75, 25), (2001, 0, 40)), 2001, birth_years=[2000])
    assert_allclose(result.iloc[0], [2000, 0.28 * 0.75, 0, 0.28 * 0.25 + 0.72 * 0.28, 0.72**2])


def test_probabilities_are_scaled_once_the_thirteenth_year_is_reached():
    assert imprinting(NOTHING, 1967, birth_years=[1956])["naive"][0] == pytest.approx(0.72**12)
    expected = np.array([0.28, 0.72 - 0.72**12, 0.72**12 * 0.28, 0]) / (1 - 0.72**13)
    assert_allclose(imprinting(NOTHING, 1968, birth_years=[1956]).iloc[0, 1:], expected)


def test_years_to_1976_are_built_in_and_take_a_loaded_intensity():
    result = imprinting(NOTHING, 1976)
    assert result["birth_year"].tolist() == list(range(1918, 1977))
    assert_allclose(result.iloc[:, 1:].sum(axis=1), 1)
    assert_allclose(newborn(years((1957, 0, 0), intensity=2.0), 1957), [0, 0.56, 0, 0.44])


def test_missing_years_are_named_and_only_needed_ones_demanded():
    circulation = years((1977, 50, 50), (1979, 50, 50))
    imprinting(circulation, 2020, birth_years=[1950, 1965])
    with pytest.raises(AnalysisError, match=r"for 1978, 1980 to 1983\."):
        imprinting(circulation, 1983)


def test_under_30_subtyped_specimens_fall_back_to_the_nearest_ancestor_with_enough():
    parents = [years((2000, 5, 5)), years((2000, 0, 900)), years((2000, 500, 500))]
    assert_allclose(newborn(years((2000, 29, 0)), 2000, parents=parents), [0, 0, 0.28, 0.72])
    assert_allclose(newborn(years((2000, 30, 0)), 2000, parents=parents), [0.28, 0, 0, 0.72])
    assert_allclose(newborn(years((2000, 29, 0), intensity=0.5), 2000, parents=parents), [0, 0, 0.14, 0.86])
    with pytest.raises(AnalysisError, match="for 2000"):
        newborn(years((2000, 29, 0)), 2000)


def test_one_specimen_is_not_a_share_when_the_file_holds_counts():
    parents = [years((2000, 0, 900))]
    assert newborn(years((2000, 1, 0)), 2000, parents=parents)[0] == pytest.approx(0.28)
    assert newborn(years((2000, 1, 0), is_share=False), 2000, parents=parents)[0] == 0


def test_intensity_is_the_positive_fraction_over_its_mean_and_at_most_2_5():
    circulation = years((2000, 50, 0), (2001, 50, 0), (2002, 100, 0), (2003, 800, 0), specimens=1000)
    assert newborn(circulation, 2002)[0] == pytest.approx(0.28 * 0.4)
    assert newborn(circulation, 2003)[0] == pytest.approx(0.28 * 2.5)


def test_shares_say_nothing_of_intensity():
    assert newborn(years((2000, 0.5, 0.5), (2001, 0.5, 0.5), specimens=[100, 900]), 2000)[3] == pytest.approx(0.72)


def test_year_without_influenza_needs_no_shares():
    assert newborn(years((2021, 0, 0), intensity=0.0), 2021) == [0, 0, 0, 1]


def test_h2n2_protects_against_h1n1_unless_the_same_subtype_is_asked_for():
    cases = pd.DataFrame({"region": "X", "onset_date": pd.Timestamp("2010-01-01"), "birth_year": [1956]}, index=[7])
    first = imprinting(NOTHING, 2010, birth_years=[1956]).iloc[0]
    assert protection(cases, {}, "h1n1")[7] == pytest.approx(first["h1n1"] + first["h2n2"])
    assert protection(cases, {}, "h1n1", same_subtype=True)[7] == pytest.approx(first["h1n1"])
    assert protection(cases, {}, "h3n2")[7] == pytest.approx(first["h3n2"])


def test_birth_year_and_year_seen_follow_from_what_is_known():
    circulation = {"X": [years((2000, 100, 0), (2001, 0, 100))], "Y": [NOTHING, years((2001, 100, 0))]}
    march = "2001-03-15"
    cases = pd.DataFrame(
        [
            ("X", march, 0.4, None),
            ("X", None, 1.9, 2000),
            ("Y", march, 40, 2001),
            ("X", None, 1, None),
            ("X", march, None, None),
        ],
        columns=["region", "onset_date", "age", "birth_year"],
    )
    assert_allclose(protection(cases, circulation, "h1n1"), [0.28 * 9.5 / 12, 0.28, 0.28, np.nan, np.nan])


def test_birth_after_onset_is_an_error_that_names_the_case():
    cases = pd.DataFrame({"case_id": ["P9"], "region": "X", "onset_date": "1970-01-01", "birth_year": 1971})
    with pytest.raises(AnalysisError, match="P9 was born in 1971"):
        protection(cases, {}, "h1n1")


@pytest.mark.parametrize(
    ("circulation", "message"),
    [
        (years((2000, 50, 50), (2000, 60, 40)), "2000 more than once"),
        (years((2000.5, 50, 50)), "year is 2000.5"),
        (years((2000, -1, 50)), "h1n1 is -1"),
        (years((1999, 0.5, 0.5), (2000, 0.5, 0.2)), "2000 in circulation sum to 0.7"),
        (years((2000, 50, 50), is_share=True), "sum to 100"),
        (years((2000, 50, 50), specimens=60), "100 positives among 60"),
        (years((2000, 50, 50), intensity=4), "intensity is 4"),
        (years((2000, None, 50)), "no circulation for 2000"),
    ],
)
def test_impossible_circulation_is_an_error(circulation, message):
    with pytest.raises(AnalysisError, match=message):
        newborn(circulation, 2000)
