"""What needs attention this week, across all diseases: signals, levels and data checks."""

import math
from collections import Counter

import pandas as pd

from analytics.notes import from_json
from warehouse.report.issue import Issue, Row, records
from warehouse.store.sqltext import literal
from warehouse.store.week_table import WEEK

_ALARMS_SHOWN, _CHECKS_SHOWN = 10, 6
# Below this, the rounding of a published rate would be most of its curve.
_TOO_COARSE = 0.1
# The small curves' drawing area.
_WIDTH, _HEIGHT = 104, 20


def attention(issue: Issue) -> Row:
    inside, day = literal(issue.inside()), literal(issue.week.first)
    alarms = records(issue.rows(f"from ranked_alarms where {issue.now} and region in {inside} order by alarm_rank"))
    by_disease, curves = Counter(alarm["disease"] for alarm in alarms), _curves(issue)
    tested = _tested(issue, inside)
    diseases = [
        row | {"alarms": by_disease[code] if code in tested["diseases"] else None, "curve": curves[code]}
        for code, row in issue.diseases.items()
    ]
    checks = records(
        issue.rows(
            f"""select * replace (to_json(detail) as detail) from raised_checks({day}, {day})
            where coalesce(region in {inside}, true)
            order by if(effect > 0.05, effect, 0) desc,
                row_number() over (partition by "check" order by disease, region, sentinel_id), "check" """
        )
    )
    return {
        "tested": tested,
        "alarms": alarms[:_ALARMS_SHOWN],
        "alarm_count": len(alarms),
        "diseases": sorted((row for row in diseases if not _is_silent(row)), key=_urgency),
        "without_cases": sorted(row["disease"] for row in diseases if _is_silent(row)),
        "checks": [row | {"detail": from_json(row["detail"])} for row in checks[:_CHECKS_SHOWN]],
        "check_count": len(checks),
    }


def _tested(issue: Issue, inside: str) -> Row:
    [row] = records(
        issue.rows(
            f"""select count(alarm) as series, count(*) - count(alarm) as untested, sum(chance) as by_chance,
                coalesce(list(distinct disease) filter (alarm is not null), []) as diseases
            from signals where {issue.now} and region in {inside}"""
        )
    )
    return row


def _is_silent(row: Row) -> bool:
    """No case in this week or the one before. A notifiable disease mostly is, and needs no row."""
    return row["cases"] == 0 and not row["cases_before"]


def _urgency(row: Row) -> tuple[float, ...]:
    """Lowest first."""
    reasons = (row["alert"] == "warning", row["level_order"], row["alerts"]["warning"], row["alarms"], row["cases"])
    return tuple(-(reason or 0) for reason in reasons)


def _curves(issue: Issue) -> dict[str, Row]:
    rows = issue.rows(
        f"""select disease, start_date, cases, rate, rate_unit from area_weekly
        where region = {literal(issue.region)} and {issue.past_year}"""
    )
    weeks = pd.date_range(end=issue.week.first, periods=53, freq=WEEK)
    curves = {}
    for code, row in issue.diseases.items():
        own = rows[rows["disease"] == code].set_index("start_date").reindex(weeks)
        rates = own["rate"].where(own["rate_unit"] == row["rate_unit"])
        is_coarse = row["rate"] is None or (rates.max() < _TOO_COARSE and row["cases"] is not None)
        values = own["cases"] if is_coarse else rates
        curves[code] = small_curve(values.astype(float).tolist())
    return curves


def small_curve(values: list[float]) -> Row:
    """An SVG path from 0 to the highest value, broken where a week is missing, and its last point."""
    highest = max((value for value in values if not math.isnan(value)), default=0) or 1
    steps, pen, x, y = [], "M", 0.0, 0.0
    for place, value in enumerate(values):
        if math.isnan(value):
            pen = "M"
            continue
        x, y = _WIDTH * place / (len(values) - 1), _HEIGHT * (1 - value / highest)
        steps.append(f"M{x:.0f} {y:.1f}h0" if pen == "M" else f"L{x:.0f} {y:.1f}")
        pen = "L"
    return {"path": "".join(steps), "x": round(x), "y": round(y, 1)}
