"""A study's cases, as the analyses ask for them."""

import math
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from analytics import ages
from warehouse.dimensions.age_groups import require_nesting
from warehouse.dimensions.text import nearest
from warehouse.errors import TeitenError
from warehouse.messages import some
from warehouse.store.database import Connection, column
from warehouse.store.sqltext import literal


def rows_of(connection: Connection, view: str, study: str) -> pd.DataFrame:
    rows = connection.execute(f"from {view} where study = {literal(study)}").df()
    if rows.empty:
        known = column(connection, "select distinct study from cases order by all")
        remedy = f"{nearest(study, known)} The studies: {some(known)}." if known else " Load a file of cases first."
        raise TeitenError(f'There is no study "{study}".{remedy}')
    return rows


def filled_out(groups: Sequence[str]) -> list[str]:
    """Disjoint groups, with others for the gaps between them, so that every age has one."""
    edges = sorted({0, math.inf, *(edge for group in groups for edge in ages.bounds(group))})
    return [ages.label(lower, upper) for lower, upper in pairwise(edges)]


def _whole_years(rows: pd.DataFrame) -> list[str]:
    """The years of age that cannot be split into months, because no case in them has more than the year."""
    known = rows["age"].dropna().unique()
    return [str(year) for year in sorted({int(age) for age in known} - {int(age) for age in known if age % 1})]


def bands(rows: pd.DataFrame) -> list[str]:
    """The age bands of the rows of `case_weeks` that have no exact age."""
    return ages.known(rows["age_group"].dropna())


def indivisible(rows: pd.DataFrame) -> list[str]:
    """The spans of age that no grouping of these cases may cut."""
    return [*_whole_years(rows), *bands(rows)]


def groups_of(rows: pd.DataFrame, groups: Sequence[str]) -> "pd.Series[str]":
    """The group of each row of `case_weeks`, by its age or else its band."""
    complete, whole, banded = filled_out(groups), _whole_years(rows), bands(rows)
    for group in groups:
        if straddling := ages.straddling(group, banded):
            raise TeitenError(
                f"Some cases' ages are known only as {straddling[0]}, so they cannot be split into {group}."
                f" Choose --ages that keep the bands whole, such as {','.join(ages.common(banded))}."
            )
        if straddling := ages.straddling(group, whole):
            raise TeitenError(
                f"Cases aged {straddling[0]} are known in whole years only, so they cannot be split into {group}."
                " Choose --ages in whole years."
            )
    edges = [ages.bounds(group)[0] for group in complete] + [math.inf]
    # A band lies within one group, so its first month finds that group.
    first_months = rows["age_group"].map({band: ages.bounds(band)[0] for band in banded}).astype(float)
    months = (rows["age"] * 12).fillna(first_months)
    return pd.cut(months + 1e-6, edges, right=False, labels=complete).astype(object).fillna(ages.UNKNOWN)


def regrouped(reported: "pd.Series[str]", groups: Sequence[str], what: str) -> "pd.Series[str]":
    """The group that each reported one lies in. Ages outside all of them get a group of their own."""
    known = ages.known(reported)
    require_nesting(groups, known, what)
    outer = {inner: next(group for group in filled_out(groups) if ages.contains(group, inner)) for inner in known}
    return reported.map(lambda group: outer.get(group, ages.UNKNOWN))
