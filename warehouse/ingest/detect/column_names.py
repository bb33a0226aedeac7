"""Matches the names in a header to a layout's columns, and applies --map, --set and --where."""

import re
from collections import defaultdict
from functools import lru_cache

from analytics.ages import ALL, UNKNOWN
from warehouse.dimensions.text import MARK, fold, nearest, tidy
from warehouse.ingest.detect import units, wide
from warehouse.ingest.detect.table import Table
from warehouse.ingest.options import Options
from warehouse.ingest.problems import quoted
from warehouse.ingest.values.parsers import NUMERIC

FIGURES = NUMERIC.keys()
# Two columns that both give one of these must agree.
_COMPARED = ("region", "disease", "institution_type", "year", "week", "sex")
_UNIT = re.compile(r"[(\[【](%|件|歳|(千|百?万)?人|(in )?(thousands?|millions)|['’]?000s?|years|days|persons)[)\]】]$")
_POPULATION = re.compile(r"(population|pop|総?人口)[\s_,:]*(.+)")
_PLACE_NAME = re.compile(r"(location|state|province|land|bundesland|place|geo)(name)?|name|areaname")


@lru_cache(maxsize=1 << 14)
def key(name: str) -> str:
    """The form in which a column's name is looked up: folded, and without a unit, which is checked apart."""
    written = MARK.sub("", tidy(name).casefold())
    if (match := _POPULATION.fullmatch(written)) and units.is_unit(match[2]):
        return fold(match[1])
    return fold(_UNIT.sub("", written))


@lru_cache(maxsize=1 << 14)
def _spelling(name: str) -> str:
    return tidy(name).casefold().replace(" ", "_")


def match(table: Table, options: Options) -> Table:
    layout = table.layout
    mapping = {_spelling(theirs): ours for theirs, ours in options.mapping.items()}
    table.renamed = {at: mapping[_spelling(name)] for at, name in enumerate(table.names) if _spelling(name) in mapping}
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index in range(len(table.names)):
        if known := layout.names.get(key(table.name(index))):
            claims[known[0]].append((-1 if index in table.renamed else known[1], index))
    for ours, ranked in claims.items():
        _choose_column(table, ours, sorted(ranked))
    table.constants = {
        layout.names[fold(name)][0]: value for name, value in options.constants.items() if fold(name) in layout.names
    }
    if layout.name == "reports" and "sentinel_id" in table.found:
        table.columns.pop("institution_id", None)
    if layout.measure and table.columns:
        _find_wide_columns(table)
    return table


def _choose_column(table: Table, ours: str, ranked: list[tuple[int, int]]) -> None:
    """Of several columns for one of ours, the one with the nearest name is read, and the next is checked against it."""
    (rank, table.columns[ours]), *others = ranked
    if not others:
        return
    next_rank, second = others[0]
    # A region's code and name say the same. Two columns of figures may not.
    if rank == next_rank or (rank > 0 and ours == table.layout.measure):
        one, other = (quoted(table.names[index]) for _, index in ranked[:2])
        table.problems.append(
            f'the columns {one} and {other} could both be {ours}. Remove one, or ignore it with --map "THEIRS=".'
        )
    elif ours == "region":
        is_wider = key(table.names[second]) in ("area", "地域", "地域名")
        if table.layout[ours].kind == "region" and not is_wider and (rank >= 0 or _is_numbered(table)):
            table.second_columns[ours] = second
    elif ours in _COMPARED and rank >= 0 and table.layout.weekly and key(table.names[second]) != "period":
        table.second_columns[ours] = second


def _is_numbered(table: Table) -> bool:
    return any(text.isdigit() for text in table.sample(table.columns["region"]))


def _find_wide_columns(table: Table) -> None:
    """Take the columns named for a sex or age group as the measure, if that is what the table is."""
    measure = table.layout.measure or ""
    free = [index for index in table.ignored if table.name(index)]
    cells = {free[place]: cell for place, cell in wide.cells([table.name(index) for index in free]).items()}
    subgroups = [cell for cell in cells.values() if wide.is_subgroup(cell)]
    spread = [
        dimension
        for place, dimension in enumerate(("sex", "age_group"))
        if dimension not in table.found and any(cell[place] for cell in subgroups)
    ]
    if not spread:
        totals = [index for index, cell in cells.items() if cell == (ALL, None)]
        if measure not in table.found and len(totals) == 1:
            table.columns[measure] = totals[0]
        return
    if measure in table.columns:
        cells[table.columns.pop(measure)] = (ALL, None)
    for index, (sex, age) in sorted(cells.items()):
        if spread == ["age_group"] and age is None and sex in (ALL, UNKNOWN):
            sex, age = None, sex
        cell = {"sex": sex, "age_group": age}
        if all(value is None or dimension in spread for dimension, value in cell.items()):
            table.wide_columns[index] = {dimension: cell[dimension] or ALL for dimension in spread}


def stray_constants(table: Table, options: Options) -> list[str]:
    own = {units.CONSTANT} if table.layout.name == "populations" else set()
    return [name for name in options.constants if fold(name) not in table.layout.names.keys() | own]


def apply_options(table: Table, options: Options) -> None:
    layout, ours = table.layout, [column.name for column in table.layout.columns]
    for name in stray_constants(table, options):
        table.problems.append(f"--set names {quoted(name)}, which {layout.name} does not have.{nearest(name, ours)}")
    for name in table.constants.keys() & table.columns.keys():
        theirs = table.names[table.columns[name]]
        table.problems.append(
            f'--set gives {name}, but so does the column {quoted(theirs)}. Drop --set, or add --map "{theirs}=".'
        )
    for theirs, target in options.mapping.items():
        _apply_mapping(table, theirs, target)
    for name, values in options.where.items():
        if (index := _index(table, name)) is None:
            table.problems.append(_no_column(table, "--where", name))
        else:
            table.where[index] = {tidy(value).casefold() for value in values}
    if "region" in table.columns and "region" not in table.second_columns and layout["region"].kind == "region":
        names = [index for index in table.unexplained if _PLACE_NAME.fullmatch(key(table.names[index]))]
        if names and _is_numbered(table) and (layout.weekly or layout.measure):
            table.second_columns["region"] = names[0]


def _index(table: Table, name: str) -> int | None:
    """The place of a column, by the file's name for it or by ours."""
    theirs = (index for index, each in enumerate(table.names) if _spelling(each) == _spelling(name))
    return next(theirs, table.columns.get(name.strip()))


def _no_column(table: Table, flag: str, name: str) -> str:
    return f"{flag} names {quoted(name)}, which is not a column here.{nearest(name, filter(None, table.names))}"


def _apply_mapping(table: Table, theirs: str, target: str) -> None:
    layout = table.layout
    if indexes := [index for index, name in enumerate(table.names) if _spelling(name) == _spelling(theirs)]:
        if target and indexes[0] not in table.used:
            hint = nearest(target, [column.name for column in layout.columns])
            table.problems.append(f"--map leads to {quoted(target)}, which {layout.name} has no use for here.{hint}")
        return
    name, colon, value = theirs.partition(":")
    index = _index(table, name)
    column = next((ours for ours, place in table.columns.items() if place == index), name.strip())
    if colon and column in table.found:
        table.translations.setdefault(column, {})[tidy(value).casefold()] = target
    else:
        advice = ' To translate a value, write --map "COLUMN:THEIRS=OURS".'
        table.problems.append(_no_column(table, "--map", name) + advice)
