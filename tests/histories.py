"""Random histories of a small synthetic network, around a new year and the start of a season."""

from support import load, rows, write

WEEKS = [f"2014-W{week}" for week in (34, 35, 36, 37, 50, 51, 52)] + [f"2015-W{week:02}" for week in (1, 2, 3, 36, 37)]
ROSTER = "sentinel_id,region,institution_type\nS1,13,clinic_internal\nS2,14,clinic_internal"


def _survey(rng):
    kinds = ["clinic_internal", "clinic_pediatrics"]
    year = rng.choice([2014, 2015])
    lines = [f"I{n},{year},{rng.choice([13, 14])},{rng.choice(kinds)},{rng.randint(1, 9)}00" for n in range(1, 9)]
    return "\n".join(["institution_id,survey_year,region,institution_type,outpatients", *lines])


def random_file(rng):
    """Its text, and the options that it needs."""
    disease, first = rng.choice(["influenza", "influenza", "mumps"]), rng.randrange(len(WEEKS))

    def weekly(header, senders, figure):
        lines = [
            f"{disease},{week},{sender},{figure()}"
            for week in WEEKS[first : first + rng.randint(1, 5)]
            for sender in rng.sample(senders, 2)
        ]
        return "\n".join([f"disease,week,{header}", *lines])

    def level():
        return rng.choice([1, 15, 15, 15, 40])

    if rng.random() < 0.15:
        day = f"2015-09-{rng.randint(14, 24)}"
        return f"disease,date,region,cases\n{disease},{day},13,{level()}", {"days": True}
    choices = [
        *[weekly("region,cases,sentinels", ["JP-13", "JP-14"], lambda: f"{2 * level()},2")] * 3,
        weekly("sentinel_id,cases", ["S1", "S2", "S3"], level),
        *[weekly("institution_id,cases", ["I1", "I2", "I3", "I4"], level)] * 2,
        weekly("region,cases_per_sentinel", ["JP", "JP-13", "JP-14"], level),
        f"sentinel_id,region,institution_type,institution_id\nS{rng.randint(1, 3)},{rng.choice([13, 14])},"
        f"clinic_internal,I{rng.randint(1, 4)}",
        f"disease,region,from_week,start_level,end_level\n{disease},JP-13,{WEEKS[first]},12,2",
        f"region,year,population\nJP-13,{rng.choice([2014, 2015])},{rng.randint(1, 9)}0000",
        _survey(rng),
    ]
    return rng.choice(choices), {}


def begin(db, rng):
    load(db, ROSTER, _survey(rng), issued="2015-09-30")


def change(db, rng):
    """Load a file, perhaps in the place of an earlier one, or retract a load."""
    current = rows(db, "select load_id, layout from loads where retracted_at is null and load_id > 2 order by all")
    if current and rng.random() < 0.25:
        db.retract(rng.choice(current)[0])
        return
    text, options = random_file(rng)
    path, options = write(db, text), options | {"issued": f"2015-10-{rng.randint(1, 28):02}"}
    areas = [load_id for load_id, layout in current if layout == "area_reports"]
    if areas and text.startswith("disease,week,region") and rng.random() < 0.4:
        options["replaces"] = rng.choice(areas)
    db.load(path, **options)
