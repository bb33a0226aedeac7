from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analytics.errors import AnalysisError
from analytics.sex_ratio import sex_ratio, sex_ratios

COLUMNS = ["age_group", "male_cases", "female_cases", "male_population", "female_population"]
EXACT = pd.read_csv(Path(__file__).parents[1] / "reference" / "sex_ratio_exact.csv").replace(np.inf, np.nan)


def counts(*rows, **more):
    return pd.DataFrame(rows, columns=COLUMNS).assign(**more)


TWO = counts(("0-4", 300, 150, 2000, 1500), ("5-9", 100, 100, 1000, 1000))


def test_ratio_interval_and_test_match_a_worked_example():
    # Rates 0.15 and 0.10; se = 1.5 * sqrt(1/300 + 1/150) = 0.15; z = 0.05 / sqrt(0.000075 + 0.0000666...).
    row = sex_ratios(TWO).iloc[0]
    assert_allclose(row[["ratio", "lower", "upper", "z"]].astype(float), [1.5, 1.2060054, 1.7939946, 4.2008403])
    assert row["p_value"] == pytest.approx(2.659e-5, rel=1e-3)
    assert (row["method"], row["note"]) == ("normal", None)


def test_exact_test_has_no_z():
    row = sex_ratios(counts(("0-4", 4, 1, 1000, 1000)), exact=True).iloc[0]
    assert (row["method"], row["p_value"]) == ("exact", pytest.approx(12 / 32))
    assert np.isnan(row["z"])


def test_any_null_ratio_can_be_tested():
    assert sex_ratio(300, 150, 2000, 1500, null_ratio=1.5)["p_value"] == pytest.approx(1)
    assert sex_ratio(300, 150, 2000, 1500, null_ratio=2)["z"] == pytest.approx(-0.05 / (0.000075 + 0.0008 / 3) ** 0.5)


def test_total_and_unknown_age_are_not_among_the_joint_intervals():
    result = sex_ratios(pd.concat([TWO, counts(("unknown", 7, 3, np.nan, np.nan))]))
    assert result["joint_upper"][0] == pytest.approx(1.5 + 2.2414027 * 0.15)
    assert result.iloc[-1][COLUMNS].tolist() == ["all", 407, 253, 3000, 2500]
    assert result["joint_lower"][2:].isna().all()


def test_given_total_stands_and_comes_last():
    result = sex_ratios(pd.concat([counts(("all", 500, 250, 4000, 4000)), TWO]))
    assert result["age_group"].tolist() == ["0-4", "5-9", "all"]
    assert result["ratio"].tolist() == pytest.approx([1.5, 1, 2])


def test_lower_limit_is_cut_at_zero_and_few_cases_are_noted():
    result = sex_ratio(1, 2, 100, 100)
    assert result["lower"] == 0
    assert "exact method" in result["note"]


@pytest.mark.parametrize("row", list(EXACT.itertuples(index=False)), ids=lambda row: f"{row[0]}:{row[1]}")
def test_exact_method_matches_poisson_test_and_fisher_test(row):
    versus = counts(("all", 12, 20, 900, 1000))
    result = sex_ratios(
        counts(("all", *row[:4])), versus=versus, exact=True, null_ratio=row.null_ratio, level=row.level
    )
    assert_allclose(result[EXACT.columns[6:]].iloc[0], row[6:], rtol=1e-8)


def test_zero_count_takes_the_exact_method_and_gives_no_infinity():
    result = sex_ratios(counts(("0", 0, 7, 1000, 1100), ("1", 5, 0, 1000, 1100), ("2", 0, 0, 1000, 1100)))
    columns = ["ratio", "lower", "upper", "p_value"]
    assert_allclose(result[columns][:2], EXACT[columns][1:3])
    assert result["method"][:2].tolist() == ["exact", "exact"]
    assert result.loc[2, columns].isna().all()
    assert result["note"][:3].str.contains("no .*cases").all()


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("row", [(50, 40, np.nan, 100), (50, 40, 100, 0), (np.nan, 0, 100, 100)])
def test_missing_input_gives_no_ratio_and_a_reason(row, exact):
    result = sex_ratios(counts(("0-4", *row)), exact=exact)
    assert result.loc[:, "ratio":"p_value"].isna().all(axis=None)
    assert result["note"].notna().all()


def test_total_is_not_a_sum_of_some_of_the_populations():
    assert np.isnan(sex_ratios(TWO.assign(male_population=[2000, np.nan]))["ratio"].iloc[-1])


def test_comparison_pairs_groups_by_name():
    row = sex_ratios(TWO, versus=counts(("5-9", 0, 0, 10, 10), ("0-4", 50, 50, 700, 700))).iloc[0]
    assert_allclose(row[["versus_ratio", "z_difference", "p_difference"]].astype(float), [1, 0.5 / 0.25, 0.04550026])


def test_vaccine_adjustment_is_the_ratio_among_susceptibles():
    vaccinated = TWO.assign(male_coverage=0.5, male_efficacy=0.8, female_coverage=[0.25, 0.5], female_efficacy=0.8)
    result = sex_ratios(vaccinated)
    assert_allclose(result["ratio"], sex_ratios(TWO)["ratio"])
    assert_allclose(result["adjusted_ratio"], [(300 / 1200) / (150 / 1200), 1, (400 / 1800) / (250 / 1800)])
    assert result["adjusted_upper"][0] == pytest.approx(1.7939946 * 0.8 / 0.6)


def test_adjustment_needs_coverage_and_someone_susceptible():
    result = sex_ratios(TWO.assign(male_coverage=[np.nan, 1], male_efficacy=1, female_coverage=0.5, female_efficacy=1))
    assert result["adjusted_ratio"].isna().all()
    assert result["note"].str.startswith("not adjusted").all()


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (TWO.assign(male_cases=-1), {}, "male_cases is -1"),
        (TWO.assign(male_cases=2.5), {}, "whole number"),
        (TWO.assign(male_cases="many"), {}, "must hold numbers"),
        (TWO.assign(age_group="0-4"), {}, "more than once"),
        (TWO.assign(age_group=["0-4", "3-9"]), {}, "overlap"),
        (TWO.assign(male_coverage=0.5), {}, "needs the column male_efficacy"),
        (TWO.assign(male_coverage=80, male_efficacy=1, female_coverage=1, female_efficacy=1), {}, "from 0 to 1"),
        (TWO, {"versus": TWO[:1]}, "age group 5-9"),
        (TWO, {"null_ratio": 0}, "must be positive"),
        (TWO, {"level": 95}, "between 0 and 1"),
        (TWO[:0], {}, "no rows"),
    ],
)
def test_bad_input_is_an_error_that_names_it(frame, options, message):
    with pytest.raises(AnalysisError, match=message):
        sex_ratios(frame, **options)


def simulated(seed, female_cases, ratio, rows):
    """Independent replicates as the rows of one table. Run with -s to see the figures."""
    male, female = np.random.default_rng(seed).poisson([ratio * 1.05 * female_cases, female_cases], (rows, 2)).T
    return counts(*((f"run {row}", male[row], female[row], 105_000, 100_000) for row in range(rows)))


@pytest.mark.parametrize(("cases", "exact"), [(500, False), (30, False), (30, True), (4, True)])
def test_tests_hold_their_level(cases, exact):
    one, other = (simulated(seed, cases, 1.2, 10_000) for seed in (1, 2))
    result = sex_ratios(one, versus=other, null_ratio=1.2, exact=exact)[:-1]
    rejected = (result[["p_value", "p_difference"]] < 0.05).mean()
    print(f"\n{cases} cases, exact {exact}: rejected {rejected.tolist()}")
    assert (rejected < 0.056).all()
    assert cases < 500 or (rejected > 0.044).all()


def joint_coverage(cases, exact):
    groups, runs = 8, 2500
    table = simulated(3, cases, 1.2, groups * runs)
    joint = sex_ratios(table[:groups], exact=exact)[:-1]
    # A joint interval is the plain one at Bonferroni's level, which lets one call serve every run.
    result = sex_ratios(table, exact=exact, level=1 - 0.05 / groups)[:-1]
    assert_allclose(joint[["joint_lower", "joint_upper"]], result[["lower", "upper"]][:groups])
    missed = ((result["lower"] > 1.2) | (result["upper"] < 1.2)).to_numpy().reshape(runs, groups).any(axis=1)
    print(f"\n{cases} cases, exact {exact}: covered jointly {1 - missed.mean():.3f}")
    return 1 - missed.mean(), joint


@pytest.mark.parametrize(("cases", "exact"), [(5000, False), (500, False), (30, True), (4, True)])
def test_joint_intervals_cover_jointly(cases, exact):
    # 95%, less two standard errors of the simulation.
    assert joint_coverage(cases, exact)[0] >= 0.941


@pytest.mark.parametrize("cases", [30, 100])
def test_normal_joint_intervals_fall_short_with_few_cases_and_say_so(cases):
    covered, joint = joint_coverage(cases, exact=False)
    assert covered < 0.941
    assert joint["note"][joint["female_cases"] < 100].str.contains("too short").all()
