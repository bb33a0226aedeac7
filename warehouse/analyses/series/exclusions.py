"""The periods that a user has excluded from baselines."""

from dataclasses import dataclass
from datetime import date

from warehouse.dimensions.weeks import calendar_of
from warehouse.store.database import Connection


@dataclass(frozen=True)
class Exclusion:
    """`regions` are the one that it names and those inside it. `first` and `last` are the days its weeks start on."""

    disease: str | None
    regions: tuple[str, ...]
    first: date
    last: date
    reason: str | None


class Exclusions:
    def __init__(self, connection: Connection, *, honoured: bool = True) -> None:
        found = connection.execute(
            f"""select disease, list(inside.region order by inside.region), from_week, to_week, reason
            from exclusions join region_ancestors inside on exclusions.region = ancestor where {bool(honoured)}
            group by disease, ancestor, from_week, to_week, reason order by all"""
        ).fetchall()
        calendar = calendar_of(connection)
        self._all = [
            Exclusion(disease, tuple(regions), calendar.parse(first).first, calendar.parse(last).last, reason)
            for disease, regions, first, last, reason in found
        ]

    def of(self, disease: str, first: date = date.min, last: date = date.max) -> list[Exclusion]:
        """Those that apply to the disease in any week from `first` to `last`."""
        return [
            each for each in self._all if each.disease in (None, disease) and each.first <= last and each.last >= first
        ]
