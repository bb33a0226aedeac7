"""Checks each population against that of its nearest other year, to catch a wrong unit."""

from collections import defaultdict

from warehouse.dimensions.text import fold
from warehouse.ingest.detect import units
from warehouse.ingest.validate.batch import Batch
from warehouse.messages import count, log
from warehouse.store.database import Connection
from warehouse.store.sqltext import literal

# A region changes by a few percent a year. A jump beyond this factor and that pace warns; a wrong unit is refused.
_JUMP, _YEARLY, _WRONG_UNIT = 1.5, 1.03, 300


def check_against_other_years(batch: Batch, connection: Connection) -> None:
    """Compare each region's population with that of its nearest other year, in this file or in the warehouse."""
    # Cells, margins and a grand total each add up to at most everyone, so the largest of their sums is the total.
    new = batch.scratch.execute(
        f"""select region, year, max(persons), min(first) from (
            select region, year, sum(population) as persons, min(position) as first from {batch.rows}
            group by region, year, sex = 'all', age_group = 'all' having persons > 0
        ) group by region, year order by 4"""
    ).fetchall()
    stored = connection.execute(
        "select region, year, sum(population) as persons from populations group by all having persons > 0"
    ).fetchall()
    years: dict[str, dict[int, int]] = defaultdict(dict)
    for region, year, persons, *_ in (*stored, *new):
        years[region][year] = persons
    replaced = {(region, year): persons for region, year, persons in stored}
    is_stated = any(fold(name) == units.CONSTANT for name in batch.options.constants)
    jumps = []
    for region, year, persons, position in new:
        others = {other: size for other, size in years[region].items() if other != year}
        if not others and (region, year) not in replaced:
            continue
        other = min(others, key=lambda each: abs(each - year), default=year)
        size = others.get(other) or replaced[region, year]
        factor = max(persons / size, size / persons)
        said = f"{region} has {persons:,} persons in {year}, but {size:,} in {other if others else 'an earlier load'}"
        if factor >= _WRONG_UNIT and others and not is_stated and not batch.problems:
            advice = (
                f". Say what this file's figures are in with --set {units.CONSTANT}=persons or --set"
                f" {units.CONSTANT}=thousands. If an earlier load has the wrong unit, retract it."
            )
            batch.check("population", f"select {position} as position, {literal(said + advice)}")
        elif factor >= _JUMP * _YEARLY ** abs(year - other):
            jumps.append(said)
    if jumps and not batch.problems:
        more = f" (and so in {count(len(jumps) - 1, 'more case')})" if jumps[1:] else ""
        log.warning(f"{batch.name}: {jumps[0]}{more}. Are both of everyone, and in persons?")
