import numpy as np
import pandas as pd
import pytest
from support import in_ci

from warehouse.demo.roster import name_institutions, respell
from warehouse.errors import TeitenError
from warehouse.linking.match import match
from warehouse.linking.normalise import normalise_address, normalise_name

# Institutions and sentinels of each type in Japan.
NATIONAL = {
    "hospital_pediatrics": (2_328, 631),
    "clinic_pediatrics": (5_840, 1_882),
    "clinic_internal_with_pediatrics": (13_616, 975),
    "hospital_internal": (7_025, 505),
    "clinic_internal": (37_654, 627),
}
PREFECTURES = {f"JP-{number:02}": "東京都" if number == 1 else f"{chr(0x5C71 + number)}川県" for number in range(1, 48)}
HERE, ELSEWHERE = "青葉市本町1-2-3", "若宮市旭町500"


def synthetic(seed, fraction=1.0):
    """A roster, and a survey that lacks 4% of it. A sentinel's identifier is that of its true institution."""
    rng = np.random.default_rng(seed)
    types = np.repeat(list(NATIONAL), [round(count * fraction) for count, _ in NATIONAL.values()])
    shares = 1 / np.arange(3, 50)  # the largest has a ninth of all, as Tokyo does
    regions = rng.choice(list(PREFECTURES), len(types), p=shares / shares.sum())
    frame = pd.DataFrame(
        {"institution_id": [f"{i:06}" for i in range(len(types))], "region": regions, "institution_type": types}
    )
    named = name_institutions(frame, PREFECTURES, rng)
    chosen = pd.concat(
        named[types == kind].sample(round(n * fraction), random_state=rng) for kind, (_, n) in NATIONAL.items()
    )
    roster = respell(chosen, rng).rename(columns={"institution_id": "sentinel_id"})
    return roster, named.drop(chosen.sample(frac=0.04, random_state=rng).index)


def frame(key, rows):
    return pd.DataFrame(rows, columns=[key, "name", "address"]).assign(
        region="JP-13", institution_type="clinic_internal"
    )


def matched(sentinels, institutions):
    found = match(frame("sentinel_id", sentinels), frame("institution_id", institutions))
    return list(found[["sentinel_id", "institution_id", "accepted"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("seed", [1, *in_ci(2, 3)])
def test_national_roster_is_94_percent_linked_and_under_half_a_percent_wrongly(seed):
    roster, survey = synthetic(seed)
    assert (len(roster), len(survey)) == (4_620, 66_463 - 185)
    bare_names = survey.assign(name=survey["name"].str.replace(r"^\S+ ", "", regex=True))
    namesakes = bare_names.duplicated(["region", "institution_type", "name"], keep=False).mean()
    assert namesakes > 0.2

    found = match(roster, survey)
    right = found["sentinel_id"] == found["institution_id"]
    accepted = found[found["accepted"]]
    linkable = roster["sentinel_id"].isin(survey["institution_id"]).sum()
    linked, wrong = (right & found["accepted"]).sum(), (~right & found["accepted"]).sum()
    offered = (right & ~found["accepted"]).sum()
    print(
        f"seed {seed}: {linked / linkable:.1%} of {linkable} linked, {wrong} ({wrong / len(accepted):.2%}) wrongly; "
        f"{offered} of the other {linkable - linked} have the right candidate; {namesakes:.0%} have namesakes"
    )
    assert linked / linkable >= 0.94
    assert wrong / len(accepted) < 0.005
    assert offered / (linkable - linked) > 0.85

    rows = found["sentinel_id"].value_counts()
    assert (rows.max(), rows[accepted["sentinel_id"]].max()) == (3, 1)
    assert found["institution_id"].value_counts()[accepted["institution_id"]].max() == 1
    assert found[["score", "name_score", "address_score"]].stack().between(0, 100).all()


def test_second_run_on_what_is_left_accepts_nothing_more():
    roster = [("s", "田中内科", HERE), ("t", "田中クリニック", HERE)]
    survey = [("a", "田中内科", HERE), ("b", "田中内科医院", HERE)]
    assert matched(roster[1:], survey[1:]) == [("t", "b", True)]
    assert matched(roster, survey) == [("s", "a", True), ("t", "b", True)]


def test_result_depends_on_the_seed_and_not_on_row_order():
    roster, survey = synthetic(4, fraction=0.02)
    shuffled = [side.sample(frac=1, random_state=0) for side in synthetic(4, fraction=0.02)]
    pd.testing.assert_frame_equal(match(*shuffled), match(roster, survey))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("医療法人社団仁和会　田中内科", "田中内科"),
        ("（医）仁和会田中内科", "仁和会 田中内科"),
        ("田中内科（医療法人仁和会）", "田中内科"),
        ("医療法人 会田医院", "会田医院"),
        ("医療法人徳洲会病院", "徳洲会病院"),
        ("髙﨑醫院", "高崎医院"),
        ("ｻｸﾗｷｯｽﾞｸﾘﾆｯｸ", "さくらキッズ・クリニツク"),
        ("緑ヶ丘子供クリニック", "緑が丘こどもクリニック"),
        ("ＡＢＣクリニック", "abc クリニック"),
        ("The Saint Mary's Med. Centre, Ltd.", "ST MARYS MEDICAL CENTER"),
        ("Clínica São José", "Clinica Sao Jose"),
    ],
)
def test_spellings_of_one_name_are_equal(one, other):
    assert normalise_name(one) == normalise_name(other)


@pytest.mark.parametrize(
    ("text", "locality", "numbers"),
    [
        ("〒100-0001 東京都青葉市本町一丁目2番3号", "青葉市本町", "1 2 3"),
        ("青葉市 本町１ー２ー３ 第２ビル４Ｆ", "青葉市本町", "1 2 3"),
        ("青葉市本町1丁目 2-3-401", "青葉市本町", "1 2 3"),
        ("青葉市本町二十一丁目十番三号", "青葉市本町", "21 10 3"),
        ("青葉市本町12番地 3階", "青葉市本町", "12"),
        ("神奈川県若宮郡泉町大字森一二〇三番地の4", "泉町森", "1203 4"),
        ("京都府京都市北区八丁堀1の2", "京都市北区八丁堀", "1 2"),
        ("大和郡山市本町5", "大和郡山市本町", "5"),
        ("四日市市三番町6-7", "四日市市3番町", "6 7"),
        ("北海道札幌市北一条西2丁目", "札幌市北1条西", "2"),
        ("Suite 200, 12 North 5th Avenue, Springfield 62701", "n 5th ave springfield", "12"),
        ("100-0001 Tokyo, Honcho 1-2-3", "tokyo honcho", "1 2 3"),
        ("", "", ""),
    ],
)
def test_address_is_a_locality_and_numbers(text, locality, numbers):
    assert normalise_address(text) == (locality, tuple(numbers.split()))


def test_address_tells_namesakes_apart_and_name_tells_neighbours_apart():
    survey = [("a", "田中医院", ELSEWHERE), ("b", "田中医院", HERE), ("c", "山本医院", HERE)]
    assert matched([("s", "田中医院", HERE)], survey) == [("s", "b", True)]


@pytest.mark.parametrize(
    ("name", "address"),
    [("山田内科クリニック", ELSEWHERE), ("山田内科クリニック", None), ("山本内科クリニック", HERE), (None, HERE)],
)
def test_name_alone_or_address_alone_is_doubtful(name, address):
    assert matched([("s", name, address)], [("a", "山田内科クリニック", HERE)]) == [("s", "a", False)]


@pytest.mark.parametrize(
    ("ours", "theirs", "accepted"),
    [("田中内科(本院)", "田中内科", True), ("田中医院", "田中内科クリニック", True), ("森医院", "森田医院", False)],
)
def test_same_stem_at_the_same_address_is_accepted(ours, theirs, accepted):
    assert matched([("s", ours, HERE)], [("a", theirs, HERE)]) == [("s", "a", accepted)]


def test_only_a_perfect_match_is_accepted_beside_a_close_rival():
    survey = [("a", "田中内科医院", HERE), ("b", "田中内科", HERE)]
    assert matched([("s", "田中内科", HERE)], survey) == [("s", "b", True)]
    assert not any(accepted for *_, accepted in matched([("s", "田中クリニック", HERE)], survey))


def test_two_sentinels_that_fit_one_institution_are_both_doubtful():
    roster = [("s", "田中医院", HERE), ("t", "田中医院", HERE)]
    assert matched(roster, [("a", "田中医院", HERE)]) == [("s", "a", False), ("t", "a", False)]


def test_doubtful_sentinel_has_three_candidates_best_first():
    survey = [("a", "田中医院", ELSEWHERE), ("b", "田中医院", None), ("d", "田中医院", HERE), ("c", "田中医院", HERE)]
    assert matched([("s", "田中医院", HERE)], survey) == [("s", "c", False), ("s", "d", False), ("s", "a", False)]


def test_missing_values_are_not_alike():
    assert matched([("s", None, None), ("t", " ", "-")], [("a", None, None), ("b", "田中医院", HERE)]) == []


@pytest.mark.parametrize("column", ["region", "institution_type"])
def test_other_regions_and_types_are_not_compared(column):
    rows = [("1", "田中医院", HERE)]
    found = match(frame("sentinel_id", rows), frame("institution_id", rows).assign(**{column: "other"}))
    assert list(found) == ["sentinel_id", "institution_id", "score", "name_score", "address_score", "accepted"]
    assert found.empty
    assert found["accepted"].dtype == bool


def test_empty_roster_or_survey_has_no_candidates():
    assert matched([], [("a", "田中医院", HERE)]) == matched([("s", "田中医院", HERE)], []) == []


def test_latin_script_is_matched():
    survey = [
        ("a", "Saint Mary's Medical Centre", "12 High Street, Leeds"),
        ("b", "Oak Medical Centre", "12 High St, Leeds"),
    ]
    assert matched([("s", "St Marys Med Ctr", "Unit 4, 12 High St., Leeds LS1 4AB")], survey) == [("s", "a", True)]


def test_repeated_identifier_is_an_error():
    with pytest.raises(TeitenError, match='institution_id "a" occurs twice'):
        matched([], [("a", "田中医院", HERE), ("a", "田中医院", HERE)])
