"""The bulletin's charts. Each is drawn twice, wide and narrow, so that its text stays legible on a phone."""

import base64
import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from analytics import ages
from warehouse.store.week_table import SEASON_START

Size = tuple[float, float]

# Inches on a wide page, in proportion to the share of its width, so that all charts have text of one size.
FULL, STRIP, HALF, THIRD = (10.0, 3.0), (10.0, 1.6), (4.9, 3.0), (3.3, 2.3)
_NARROW = 3.9

BLUE, ORANGE, INK = "#1b6ca8", "#c8611b", "#222222"
_EARLIER = (ORANGE, "#3d8f6b", "#8a63a8", "#b39a2e", "#888888")
SEASONS = 1 + len(_EARLIER)
_STYLE = {
    "font.size": 9.5,
    "axes.edgecolor": "#8a949e",
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "svg.hashsalt": "teiten",
}
_RATES = ("rate_per_1000", "rate_per_1000_lower", "rate_per_1000_upper")
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


@dataclass(frozen=True)
class Chart:
    """Images as data URIs. No text of a user's is drawn in them: names go in the page, where they are escaped."""

    wide: str
    narrow: str


def render(draw: Callable[[Axes], None], size: Size) -> Chart:
    def image(width: float) -> str:
        # The default style first, or a user's matplotlibrc would change the bulletin.
        with style.context(["default", _STYLE]):
            figure, buffer = Figure((width, size[1]), layout="constrained"), io.BytesIO()
            draw(figure.subplots())
            figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()

    wide = image(size[0])
    return Chart(wide, image(_NARROW) if size[0] > _NARROW else wide)


def _is_narrow(axes: Axes) -> bool:
    return axes.figure.bbox.width < 500


def _finish(axes: Axes, label: str, *, legend: bool = True) -> None:
    axes.set_ylabel(label)
    # A series of zeros would get an axis in hundredths.
    axes.set_ylim(0, axes.get_ylim()[1] if axes.dataLim.ymax > 0 else 1)
    axes.yaxis.set_major_formatter(_THOUSANDS)
    if legend:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=3 if _is_narrow(axes) else SEASONS,
            borderaxespad=0.2,
            columnspacing=1,
            handlelength=1.4,
        )


def _by_week(axes: Axes, rows: pd.DataFrame) -> pd.DataFrame:
    """Weeks numbered from 0, with a row for each absent one, so that a line breaks there."""
    weeks = rows.set_index("start_date").asfreq("7D").reset_index(drop=True)
    step = math.ceil(len(weeks) / (4 if _is_narrow(axes) else 11))
    labelled = weeks["period"].iloc[::-step].dropna()
    axes.set_xticks(labelled.index, [f"{label[5:]}\n{label[:4]}" for label in labelled])
    axes.set_xlim(-1, len(weeks))
    return weeks


def weekly_estimates(axes: Axes, rows: pd.DataFrame) -> None:
    for method, colour, line in (("ratio", BLUE, "-"), ("expansion", ORANGE, "--")):
        weeks = _by_week(axes, rows[rows["method"] == method])
        if weeks["estimate"].isna().all():
            continue
        axes.fill_between(weeks.index, weeks["lower"], weeks["upper"], color=colour, alpha=0.25, linewidth=0)
        axes.plot(weeks["estimate"], line, color=colour, marker=".", markersize=4, label=method.capitalize())
        # A band needs two weeks to have any width.
        alone = weeks[weeks["lower"].shift(1).isna() & weeks["lower"].shift(-1).isna()]
        axes.vlines(alone.index, alone["lower"], alone["upper"], color=colour, alpha=0.25, linewidth=6)
    _finish(axes, "Estimated cases a week")


def seasons(axes: Axes, rows: pd.DataFrame, figure: str, levels: dict[str, float | None]) -> None:
    # Week 53 sits between weeks 52 and 1, so that the same week of every season lines up.
    rows = rows.assign(place=np.where(rows["week"] == 53, 52.5, rows["week"] + 52 * (rows["week"] < SEASON_START)))
    for age, season in enumerate(rows["season"].unique()[::-1]):
        weeks = rows[rows["season"] == season].set_index("start_date").asfreq("7D")
        colour, width = (BLUE, 2.4) if age == 0 else (_EARLIER[age - 1], 1.1)
        marks: dict[str, Any] = {"marker": ".", "markersize": 3 * width, "clip_on": False, "zorder": 10 - age}
        axes.plot(weeks["place"], weeks[figure].astype(float), color=colour, linewidth=width, label=season, **marks)
    now = rows.iloc[-1]
    axes.plot(now["place"], now[figure], "o", color=INK, markersize=10, fillstyle="none", clip_on=False, zorder=11)
    for name, level in levels.items():
        if level is not None:
            axes.axhline(level, color="#666666", linewidth=0.8, linestyle=":")
            # In the margin, where no season's line runs, and leaning apart in case the two levels are close.
            side = "bottom" if name == "Warning" else "top"
            axes.annotate(f" {name}", (1, level), xycoords=("axes fraction", "data"), va=side, fontsize=8)
    ticks = range(SEASON_START, SEASON_START + 52, 8 if _is_narrow(axes) else 4)
    axes.set(xlim=(SEASON_START - 1, SEASON_START + 52), xlabel="Week of the year")
    axes.set_xticks(ticks, [str(tick - 52 * (tick > 52)) for tick in ticks])
    _finish(axes, "Cases per sentinel" if figure == "rate" else "Reported cases")


def _with_limits(
    axes: Axes,
    rows: pd.DataFrame,
    columns: tuple[str, str, str],
    groups: list[str],
    *,
    shift: float = 0,
    colour: str = BLUE,
    label: str | None = None,
) -> None:
    places = np.array([groups.index(group) for group in rows["age_group"]]) + shift
    axes.vlines(places, rows[columns[1]], rows[columns[2]], color=colour, linewidth=1.3)
    axes.plot(places, rows[columns[0]], "s" if shift > 0 else "o", color=colour, markersize=3.5, label=label)
    crowded = len(groups) > axes.figure.bbox.width / 55
    axes.set_xticks(range(len(groups)), groups, rotation=90 if crowded else 0)
    axes.set(xlim=(-0.6, len(groups) - 0.4), xlabel="Age group")


def by_age(axes: Axes, rows: pd.DataFrame, rates: bool) -> None:
    groups = ages.known(rows["age_group"])
    columns = _RATES if rates else ("estimate", "lower", "upper")
    for sex, colour, shift in (("male", BLUE, -0.15), ("female", ORANGE, 0.15)):
        _with_limits(
            axes,
            rows[rows["sex"] == sex],
            columns,
            groups,
            shift=shift,
            colour=colour,
            label=sex.capitalize(),
        )
    _finish(axes, "Cases per 1,000" if rates else "Estimated cases")


def sex_ratios(axes: Axes, rows: pd.DataFrame) -> None:
    axes.axhline(1, color=INK, linewidth=0.8)
    _with_limits(axes, rows, ("ratio", "joint_lower", "joint_upper"), list(rows["age_group"]))
    axes.set_ylabel("Male rate / female rate")
    # A handful of cases can have an upper limit in the hundreds, which would flatten every other group.
    bottom, top = axes.get_ylim()
    axes.set_ylim(max(bottom, 0), min(top, max(3, 1.5 * rows["ratio"].max())))


def completeness(axes: Axes, rows: pd.DataFrame) -> None:
    weeks = _by_week(axes, rows)
    axes.bar(weeks.index, weeks["completeness"], width=0.75, color="#8fb6d6")
    axes.set(ylim=(0, 1), yticks=(0, 0.5, 1), ylabel="Reported")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def burden(axes: Axes, rows: pd.DataFrame) -> None:
    _with_limits(axes, rows, ("rate_per_100000", "lower", "upper"), list(rows["age_group"]))
    _finish(axes, "Per 100,000", legend=False)


def age_curve(axes: Axes, rows: pd.DataFrame) -> None:
    axes.fill_between(rows["age"], rows["lower"], rows["upper"], color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(rows["age"], rows["estimate"], color=BLUE)
    axes.set_xlabel("Age in years")
    _finish(axes, "Probability" if rows["link"].iloc[0] == "logit" else "Days", legend=False)
