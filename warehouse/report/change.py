"""The change on the week before, which must not mistake fewer reports, or rounding, for fewer cases."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
# Half the last digit of a published rate.
_ROUNDING = 0.005
# Below this, the rounding of a published rate could be most of a change.
TOO_COARSE = 0.1


def change(row: Row, parts: Sequence[Row] = ()) -> float | None:
    """This week over the week before, less 1. Infinite after a week of none; None if the two cannot be compared."""
    if row.get("in_progress"):
        return None
    unit, is_counted = row.get("rate_unit", "per_sentinel"), None not in (row["cases"], row["cases_before"])
    has_rates = None not in (row["rate"], row["rate_before"]) and unit == row.get("rate_unit_before", unit)
    if has_rates and (unit != "per_sentinel" or not is_counted):
        return None if 0 < row["rate_before"] < TOO_COARSE else _relative(row["rate"], row["rate_before"])
    if not is_counted:
        return None
    if row["sentinels"] and row["sentinels_before"]:
        return _relative(row["cases"] / row["sentinels"], row["cases_before"] / row["sentinels_before"])
    if has_rates:
        # From 0.01 to 0.02 is not a doubling. The counts are exact, and tell the change if the rates allow it.
        lowest = (row["rate"] - _ROUNDING) / (row["rate_before"] + _ROUNDING) - 1
        highest = _relative(row["rate"] + _ROUNDING, max(row["rate_before"] - _ROUNDING, 0))
        counted = _relative(row["cases"], row["cases_before"])
        return counted if lowest <= counted <= highest else _relative(row["rate"], row["rate_before"])
    if (row["source"], row["source_before"]) != ("area_reports", "area_reports"):  # A sum of whoever reported.
        same_parts = all((part["cases"] is None) == (part["cases_before"] is None) for part in parts)
        if not same_parts or row["source"] != row["source_before"]:
            return None
    return _relative(row["cases"], row["cases_before"])


def _relative(now: float, before: float) -> float:
    return now / before - 1 if before else math.inf if now else 0.0
