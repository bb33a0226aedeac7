"""`explain`, and the views that an estimate is made from."""

import re

import pandas as pd
import pytest
import tiny_network
from pytest import approx
from support import ROOT, cli, load, rows, write

import warehouse

SIZES = {"Tokyo": (100, 200, 150, 400, 900), "Osaka": (120, 300, 80, 500), "Kyoto": (90, 210), "Nara": (70, 60, 50)}
INSTITUTIONS = "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
    f"{region}{number},2014,{region},clinic_pediatrics,{size}\n"
    for region, sizes in SIZES.items()
    for number, size in enumerate(sizes)
)
# Tokyo1 misses a week, Osaka has a lone sentinel in another, Kyoto reports once, and Nara never.
CASES = {
    "2015-W01": {"Tokyo0": 10, "Tokyo1": 14, "Tokyo2": 16, "Osaka0": 9, "Osaka1": 40, "Kyoto0": 4},
    "2015-W02": {"Tokyo0": 16, "Tokyo2": 11, "Osaka0": 12, "Osaka1": 25},
    "2015-W03": {"Tokyo0": 7, "Tokyo1": 22, "Tokyo2": 9, "Osaka1": 31},
}
COLUMNS = "region institution_type rule institutions outpatients sentinels sentinel_outpatients cases estimate variance"


def reports(week):
    return "institution_id,disease,week,sex,age_group,cases\n" + "".join(
        f"{name},influenza,{week},{sex},{group},{cases}\n"
        for name, total in CASES[week].items()
        for sex, group, cases in (("male", "0-4", total // 2), ("male", "5-9", 1), ("female", "10+", (total - 1) // 2))
    )


@pytest.fixture(scope="module")
def thin(new_db):
    db = new_db()
    db.load(write(db, INSTITUTIONS, "frame.csv"), *(write(db, reports(week), f"{week}.csv") for week in CASES))
    return db


@pytest.mark.parametrize(
    ("method", "region"), [("ratio", None), ("ratio", "Osaka"), ("expansion", None), ("power", None)]
)
def test_rows_add_up_with_missed_weeks_and_borrowed_strata(thin, method, region):
    asked = {"region": region, "method": method}
    [figure] = thin.incidence("influenza", "2015-W01", "2015-W03", **asked).itertuples()
    terms = thin.explain("influenza", "2015-W01", "2015-W03", **asked)
    assert list(terms) == COLUMNS.split()
    assert (terms["estimate"].sum(), terms["variance"].sum()) == approx((figure.estimate, figure.se**2), rel=1e-12)
    assert terms["cases"].sum() == figure.reported_cases


def test_each_row_names_its_rule_and_its_sums(thin):
    terms = thin.explain("influenza", "2015-W01").set_index("region")
    assert terms["rule"].to_dict() == {
        "JP-13": "own sentinels",
        "JP-26": "lone sentinel",
        "JP-27": "own sentinels",
        "JP-29": "borrowed",
        "JP": "shared: error of the borrowed ratio",
    }
    assert terms.loc["JP-13"].tolist()[2:-1] == approx([5, 1750, 3, 450, 40, 1750 * 40 / 450])


def test_files_go_to_standard_error(thin):
    result = cli(thin, "explain", "--disease", "influenza", "--from", "2015-W02", "--format", "csv")
    assert result.stdout.splitlines()[0] == COLUMNS.replace(" ", ",")
    assert re.findall(r"\S+\.csv", result.stderr) == ["frame.csv", "2015-W02.csv"]


def test_a_replaced_file_is_not_behind_the_figure(new_db, thin):
    db = new_db(thin)
    db.load(write(db, reports("2015-W02").replace(",1\n", ",2\n"), "again.csv"))
    assert db.explain("influenza", "2015-W02").attrs["files"] == ["frame.csv", "again.csv"]


def test_a_withheld_figure_says_why(thin, caplog):
    assert thin.explain("influenza", "2015-W01", region="Nara")["rule"][0] == "borrowed"
    assert "No estimate: 100% of the frame" in caplog.text


@pytest.mark.parametrize(
    ("asked", "reason"), [({"method": "both"}, "ratio, expansion"), ({"start": "2016"}, "no reports of influenza in")]
)
def test_explain_needs_one_figure(thin, asked, reason):
    with pytest.raises(warehouse.TeitenError, match=reason):
        thin.explain("influenza", **{"start": "2015"} | asked)


def test_sums_by_sex_and_age_can_be_queried(thin):
    query = """select sex, age_group, cases, cases_squared
        from stratum_groups('influenza', '2014-12-29', '2014-12-29', age_map := map {'0-4': '0-9', '5-9': '0-9'})
        where region = 'JP-13' and age_group != '10+' and sex != 'female' order by all"""
    # The boys are 6, 8 and 9.
    assert rows(thin, query) == [("all", "0-9", 23, 181), ("male", "0-9", 23, 181), ("male", "all", 23, 181)]


def test_a_sample_of_real_practices_is_explained(db, real):
    folder = real / "censuses" / "england_gp_antibiotics"
    sample = pd.read_csv(folder / "reports.csv.gz").sample(frac=0.1, random_state=1)
    db.load(*folder.glob("*.csv"))
    load(db, sample.to_csv(index=False))
    db.refresh()
    [(estimate, se)] = rows(
        db, "select estimate, se from incidence_estimates where (region, period, method) = ('ENG', '2025-W46', 'ratio')"
    )
    terms = db.explain("antibiotic_items", "2025-W46")
    assert (len(terms), terms["estimate"].sum(), terms["variance"].sum()) == approx((42, estimate, se**2))
    assert abs(estimate - 2_305_319) < 3 * se


@pytest.mark.parametrize(
    ("heading", "domain"),
    [
        ("A national estimate", "sex = 'all' and age_group = 'all'"),
        ("The same for boys", "sex = 'male' and age_group = '10-14'"),
    ],
)
def test_cookbook_reproduces_a_national_estimate_from_public_views(demo, heading, domain):
    page = (ROOT / "docs/how-to/cookbook.md").read_text(encoding="utf-8")
    query = re.search(rf"## {heading}.*?```sql\n(.*?)```", page, re.DOTALL)[1]
    stored = f"""select estimate, se from incidence_estimates
        where (disease, period, region, method) = ('influenza', '2015-W05', 'JP', 'ratio') and {domain}"""
    assert "incidence_estimates" not in query
    assert rows(demo, query) == [approx(rows(demo, stored)[0], rel=1e-9)]


def test_the_manuals_example_prints_what_it_shows(db):
    page = (ROOT / "docs/how-to/explain.md").read_text(encoding="utf-8")
    load(db, *re.findall(r"```csv\n(.*?)```", page, re.DOTALL))
    assert cli(db, "explain", "--disease", "influenza", "--from", "2015-W05").stdout in page


def test_notes_of_estimates_are_text_that_pandas_can_search(db):
    load(db, tiny_network.INSTITUTIONS, tiny_network.POPULATIONS, tiny_network.reports("2015-W02"))
    notes = db.incidence("influenza", "2015-W02", by="region")["note"]
    assert notes.dtype == pd.Series(["text", None]).dtype
    assert notes.str.contains("fewer than 5 sentinels").all()
