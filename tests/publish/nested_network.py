"""A synthetic country of two provinces with two districts each, over the turn of a year with 53 weeks."""

import random

from support import load

WEEKS = ("2015-W01", "2015-W52", "2015-W53", "2016-W01")
DISTRICTS = ("XA-N1", "XA-N2", "XA-S1", "XA-S2")
AGES = ("0-5m", "6-11m", "1", "2-9", "10-14", "15+", "unknown")
REGIONS = "region,name,parent\nXA,Country,\nXA-N,North,XA\nXA-S,South,XA\n" + "".join(
    f"{district},District {district},{district[:4]}\n" for district in DISTRICTS
)


def build(db):
    """Three sentinels in each district, with some cases of unknown sex or age. Returns the cases reported."""
    chance = random.Random(1)
    sizes = {district: 6 if district == "XA-S2" else 12 for district in DISTRICTS}
    institutions = "institution_id,survey_year,region,institution_type,outpatients\n" + "".join(
        f"{district}-{number},2014,{district},clinic_pediatrics,{chance.randint(400, 600)}\n"
        for district, size in sizes.items()
        for number in range(size)
    )
    cells = [
        (f"{district}-{number}", week, sex, age, chance.randint(0, 9))
        for district in DISTRICTS
        for number in range(3)
        for week in WEEKS
        for sex in ("male", "female", "unknown")
        for age in AGES
        if (district, week) != ("XA-S2", "2015-W53")
    ]
    lines = "".join(",".join(map(str, cell)) + ",influenza\n" for cell in cells)
    load(db, REGIONS, institutions, f"institution_id,week,sex,age_group,cases,disease\n{lines}")
    db.refresh()
    return sum(cell[-1] for cell in cells)
