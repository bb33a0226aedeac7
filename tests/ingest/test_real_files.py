"""Public files, as published, against the figures printed in them."""

import pytest
from reading import rows

from warehouse import RefusedError


@pytest.fixture(scope="module")
def idwr(new_db, real):
    db = new_db()
    db.load(real / "idwr")
    return db


def influenza(db, where, columns="cases, cases_per_sentinel", **options):
    query = f"select {columns} from area_weekly where disease = 'influenza' and {where}"
    found = db.sql(query, **options)
    return found.astype(object).where(found.notna(), None).iloc[0].tolist()


def test_idwr_folder_gives_the_published_figures(idwr):
    assert influenza(idwr, "region = 'JP' and period = '2015-W05'") == [144_063, 29.11]
    assert influenza(idwr, "region = 'JP-13' and period = '2015-W05'") == [7_835, 18.88]
    assert influenza(idwr, "region = 'JP' and period like '2015%'", "sum(cases)") == [1_160_415]
    assert influenza(idwr, "region = 'JP' and period like '2024%'", "sum(cases)") == [1_908_614]
    assert influenza(idwr, "region = 'JP-47' and period = '2021-W02'") == [None, None]
    assert influenza(idwr, "region = 'JP-05' and period = '2021-W02'") == [0, 0]
    assert any(detail.startswith("2015-W53") and "influenza" in detail for detail in idwr.status()["detail"])
    assert rows(idwr, "select issued::varchar from loads where file_name = '2024-01-teiten.csv'") == [("2024-01-10",)]


@pytest.mark.parametrize("order", [1, -1])
def test_year_end_file_revises_the_weekly_one(db, real, order):
    for name in ["idwr/2024-01-teiten.csv", "idwr-year-end/2024-52-teiten-tougai.csv"][::order]:
        db.load(real / name)
    week = "region = 'JP' and period = '2024-W01'"
    assert influenza(db, week) == [62_229, 12.70]
    assert influenza(db, week, "cases", as_of="2024-02-15") == [61_918]
    assert influenza(db, "region = 'JP'", "sum(cases)") == [1_910_953]


def test_cumulative_file_is_refused(db, real):
    with pytest.raises(RefusedError, match="year-to-date totals"):
        db.load(real / "idwr-year-end" / "2024-52-teiten-ruiseki.csv")


@pytest.mark.parametrize(("name", "persons"), [("c03.csv", 127_094_745), ("FEH_*.csv", 127_095_000)])
def test_population_of_2015(db, real, name, persons):
    db.load(real / "estat" / name)
    assert rows(db, "select sum(population) from region_populations where region = 'JP' and year = 2015") == [
        (persons,)
    ]
