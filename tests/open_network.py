"""Ten sentinels among twenty clinics in Tokyo and Chiba, for the week that is still coming in.

The sentinels have half of the frame's outpatients. Each reports a tenth of its outpatients, times the week's scale, so
a week of scale 1 has 300 cases and an estimate of 600.
"""

SIZES = {f"{place}{number}": 100 * number for place in "TC" for number in range(1, 6)}
FRAME = "institution_id,survey_year,region,institution_type,outpatients,name\n" + "".join(
    f"{name}{twin},2014,{'JP-13' if name[0] == 'T' else 'JP-12'},clinic_pediatrics,{size},Clinic {name}{twin}\n"
    for name, size in SIZES.items()
    for twin in ("", "x")
)
HEADER = "institution_id,disease,week,cases\n"


def week(number, scale=1, only=SIZES, **counts):
    """Rows without a header. A count that is named replaces the sentinel's own."""
    return "".join(
        f"{name},influenza,2015-W{number:02},{counts.get(name, round(scale * SIZES[name] / 10))}\n" for name in only
    )


def areas(number, **counts):
    """Rows of area reports, from counts such as p13=40."""
    return "".join(f"JP-{name[1:]},mumps,2015-W{number:02},{cases}\n" for name, cases in counts.items())


AREAS = "region,disease,week,cases\n"
