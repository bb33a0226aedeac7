"""Putting the page together."""

import csv
import math
import os
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from analytics.ages import ALL, UNKNOWN
from warehouse.analyses.incidence.notes import NO_POPULATION
from warehouse.dimensions.weeks import Period
from warehouse.errors import TeitenError
from warehouse.report import charts
from warehouse.report.change import change
from warehouse.report.facts import Facts, choose
from warehouse.store.database import Connection
from warehouse.store.loads import is_demo
from warehouse.store.staleness import staleness
from warehouse.version import __version__

Row = dict[Any, Any]

_HERE = Path(__file__).parent
_SYNDROMES = {"death": "Deaths", "sari": "Severe acute respiratory infection", "ili": "Influenza-like illness"}
_LEVELS = ("start_level", "end_level", "advisory_level")


def _records(rows: pd.DataFrame) -> list[Row]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def _number(value: float | None, decimals: int = 0) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


def _about(value: float | None) -> str:
    """Three significant figures: an estimate has no more."""
    return "–" if value is None else f"{float(f'{value:.3g}'):,.0f}"


def _percent(value: float | None) -> str:
    if value is None or math.isinf(value):
        return "–" if value is None else "from 0"
    return f"{round(100 * value):+,}%".replace("-", "−") if round(100 * value) else "0%"


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _chart(draw: Callable[..., None], rows: pd.DataFrame, size: charts.Size, **options: Any) -> charts.Chart | None:
    return charts.render(partial(draw, rows=rows, **options), size) if len(rows) else None


def _this_week(about: Facts) -> Row:
    rows = _records(about.this_week())
    diseases: list[Row] = []
    for row in rows:
        if row["region"] == about.region:
            parts = [part for part in rows if part["disease"] == row["disease"] and part is not row]
            parts = [part | {"change": change(part)} for part in parts]
            alerts = Counter(part["alert"] for part in parts if part["alert"])
            diseases.append(row | {"parts": parts, "change": change(row, parts), "alerts": alerts})
    headline = next(row for row in diseases if row["disease"] == about.disease)
    reporting = sum(part["cases"] is not None for part in headline["parts"])
    return {
        "headline": headline,
        "diseases": diseases,
        "parts": headline["parts"] if reporting else [],
        "reporting": reporting,
        "is_partial": reporting < len(headline["parts"]) and headline["source"] != "area_reports",
    }


def _map(parts: list[Row]) -> Row:
    """Regions that tiles.csv places are laid out like their map; any others simply flow."""
    with (_HERE / "tiles.csv").open(encoding="utf-8") as text:
        lines = list(csv.reader(text))
    places = {code: (row, column) for row, codes in enumerate(lines, 1) for column, code in enumerate(codes, 1)}
    mapped = all(part["region"] in places for part in parts)
    figure = "rate" if any(part["rate"] is not None for part in parts) else "cases"
    highest = max((part[figure] or 0 for part in parts), default=0) or 1
    levels = {tuple(part[name] for name in _LEVELS) for part in parts if part["alert"]}
    return {
        "is_mapped": mapped,
        "figure": figure,
        "has_levels": bool(levels),
        "levels": dict(zip(_LEVELS, levels.pop(), strict=True)) if len(levels) == 1 else None,
        "tiles": [
            part | {"place": places.get(part["region"]), "shade": (part[figure] or 0) / highest}
            for part in sorted(parts, key=lambda part: part["region"])
        ],
    }


def _seasons(history: pd.DataFrame, headline: Row) -> charts.Chart | None:
    figure = "cases" if headline["rate"] is None else "rate"
    known = history[history[figure].notna()]
    shown = known[known["season"].isin(known["season"].unique()[-charts.SEASONS :])]
    levels = {"Warning": headline["start_level"], "Advisory": headline["advisory_level"]} if headline["alert"] else {}
    return _chart(charts.seasons, shown, charts.FULL, figure=figure, levels=levels)


def _age_and_sex(about: Facts, history: pd.DataFrame, *, estimated: bool) -> Row | None:
    """Of the season so far."""
    starts = history["start_date"][history["season"] == history["season"].iloc[-1]]
    period = about.calendar.between(starts.min().date(), about.week.first)
    by_age, ratios = about.age_and_sex(period, estimated=estimated)
    if ratios.empty:
        return None
    groups = ratios[~ratios["age_group"].isin((ALL, UNKNOWN))]
    has_rates = len(by_age) > 0 and by_age["rate_per_1000"].notna().all()
    return {
        "period": period,
        "weeks": len(starts),
        "total": _records(ratios[ratios["age_group"] == ALL])[0],
        "unknown_age": ratios[ratios["age_group"] == UNKNOWN].filter(like="_cases").to_numpy().sum(),
        "method": by_age["method"].iloc[0] if len(by_age) else None,
        "has_rates": has_rates,
        "age_chart": _chart(charts.by_age, by_age, charts.HALF, rates=has_rates),
        "ratio_chart": _chart(charts.sex_ratios, groups, charts.HALF) if groups["ratio"].notna().any() else None,
    }


def _completeness(about: Facts, history: pd.DataFrame) -> Row:
    rows = about.completeness()
    known = set(history["start_date"])
    past_year = [day for day in pd.date_range(end=about.week.first, periods=53, freq="7D") if day >= min(known)]
    return {
        "now": next(iter(_records(rows[rows["period"] == about.week.label])), None),
        "since": about.calendar.label(past_year[0].date()),
        "missing_weeks": about.calendar.spans([day.date() for day in past_year if day not in known]),
        "chart": _chart(charts.completeness, rows, charts.STRIP),
    }


def _studies(about: Facts) -> Row:
    return {
        "burden": [
            (f"{_SYNDROMES[str(syndrome)]}: {study}", _chart(charts.burden, rows, charts.THIRD))
            for (study, syndrome), rows in about.burden().groupby(["study", "syndrome"])
        ],
        "age_curves": [
            (f"Fit: {fit}", _chart(charts.age_curve, rows, charts.THIRD))
            for fit, rows in about.age_curves().groupby("fit")
        ],
    }


def _page(about: Facts) -> Row:
    page, history, estimates = _this_week(about) | _studies(about), about.history(), about.estimates()
    estimated, completeness = bool(estimates["estimate"].notna().any()), _completeness(about, history)
    # Figures by area come from views, which are never stale.
    uses_results = len(estimates) or completeness["chart"] or page["burden"] or page["age_curves"]
    return page | {
        "week": about.week,
        # The headline has no rates, so it need not say why one is missing.
        "estimates": [
            row | {"note": (row["note"] or "").replace(NO_POPULATION, "").strip()}
            for row in _records(estimates[estimates["period"] == about.week.label])
        ],
        "weekly_chart": _chart(charts.weekly_estimates, estimates, charts.FULL) if estimated else None,
        "seasons_chart": _seasons(history, page["headline"]),
        "map": _map(page["parts"]),
        "people": _age_and_sex(about, history, estimated=estimated),
        "completeness": completeness,
        "stale": staleness(about.connection) if uses_results else None,
        "synthetic": is_demo(about.connection),
        "issued": about.last_issue(),
        "today": date.today(),
        "version": __version__,
    }


def write(connection: Connection, path: Path, disease: str | None, region: str | None, week: Period | None) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise TeitenError(f"The bulletin is an HTML file, so its name ends in .html, unlike {path}.")
    environment = Environment(
        loader=FileSystemLoader(_HERE), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": _number, "about": _about, "percent": _percent, "day": _day}
    page = environment.get_template("bulletin.html").render(_page(choose(connection, disease, region, week)))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
