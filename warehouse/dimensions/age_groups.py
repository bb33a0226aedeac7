"""Checking that reported age groups nest in the requested ones, since a reported group cannot be split."""

from collections.abc import Iterable

from analytics import ages
from warehouse.errors import TeitenError


def require_nesting(asked: Iterable[str], reported: list[str], what: str) -> None:
    for group in asked:
        if straddling := ages.straddling(group, reported):
            raise TeitenError(
                f"The {what} have the age group {straddling[0]}, which does not nest in {group} and cannot be split."
                f" Choose --ages made of these: {', '.join(ages.common(reported))}."
            )
