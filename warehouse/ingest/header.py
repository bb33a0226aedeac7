"""From a grid to a table: which row is the header, which layout it is, and what each column holds."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from analytics.ages import ALL, UNKNOWN
from warehouse.dimensions.text import fold, nearest, tidy
from warehouse.ingest import limits, units, wide
from warehouse.ingest.grids import Grid
from warehouse.ingest.layouts import LAYOUTS, Layout
from warehouse.ingest.options import Options
from warehouse.ingest.problems import InputError, Problem, quoted, refusal

_CUMULATIVE = re.compile(r"累積|累計|cumulative|year.to.date|\bytd\b", re.IGNORECASE)


@dataclass
class Table:
    grid: Grid
    layout: Layout
    names: list[str]
    # The header's first line, and the line on which its last row starts.
    line: int
    last_line: int
    columns: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    # In a wide table, the sex and age group of each column that holds the layout's measure.
    across: dict[int, dict[str, str]] = field(default_factory=dict)
    # From our column to their folded value to ours.
    translations: dict[str, dict[str, str]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    waived: set[int] = field(default_factory=set)
    scale: int = 1
    issued: date | None = None

    @property
    def found(self) -> set[str]:
        melted = {name for cell in self.across.values() for name in (*cell, self.layout.measure or "")}
        return {*self.columns, *self.constants, *melted}

    @property
    def ignored(self) -> list[int]:
        return [index for index in range(len(self.names)) if index not in {*self.columns.values(), *self.across}]

    def sample(self, index: int) -> list[str]:
        """A column's first cells."""
        return [tidy("".join(row[index : index + 1])) for line, row in self.grid.head if line > self.last_line]

    @property
    def score(self) -> int:
        """Required columns tell layouts apart; `name` is in too many to count as one."""
        required = {*self.layout.lacking(set())} - {"name"}
        told = len(required - {*self.layout.lacking(self.found)})
        told += len(self.found & {"onset_date", "birth_year", "lab_result"})  # Line lists often lack the required.
        return (
            0
            if self._is_something_else
            else 9 * told + len(self.found) + (self.layout.name in ("regions", "diseases", "institution_types"))
        )

    @property
    def _is_something_else(self) -> bool:
        """Reports and rosters often carry every column that a survey must have, and must never become the frame."""
        if self.layout.name not in ("institutions", "strata", "sentinels", "populations"):
            return False
        ours = {LAYOUTS["reports"].names.get(fold(self.names[index]), ("",))[0]: index for index in self.ignored}
        spare, all_sentinels = ours.keys(), "sentinel_id" in ours and all(self.sample(ours["sentinel_id"]))
        is_roster = self.layout.name == "institutions" and all_sentinels and "outpatients" not in self.found
        return is_roster or "week" in spare or {"date", "cases"} <= spare or {"date", "disease"} <= spare

    @property
    def recognised(self) -> bool:
        return len(self.columns) + bool(self.across) >= 2 or (
            bool(self.columns or self.across) and bool(self.constants)
        )


def understand(grid: Grid, options: Options) -> Table | None:
    """The table in a grid, or None if no row is anything like a header."""
    layouts = [LAYOUTS[options.layout]] if options.layout else list(LAYOUTS.values())
    best: tuple[tuple[int, bool], Table] | None = None
    for line, last_line, names in _candidates(grid):
        if len(names) > limits.COLUMNS:
            raise refusal(grid.name, f"it has {len(names):,} columns, and the limit is {limits.COLUMNS:,}.", line)
        renamed = _renamed(names, options)
        for layout in layouts:
            table = _match(Table(grid, layout, names, line, last_line), renamed, options)
            rank = (table.score, not layout.lacking(table.found))
            if table.recognised and (best is None or rank > best[0]):
                best = (rank, table)
        if best and best[0][1] and best[1].last_line < line:
            break
    if best is None:
        return None
    table = best[1]
    _apply_options(table, options)
    _read_titles(table)
    if missing := table.layout.lacking(table.found):
        table.problems += [_missing(table, name) for name in missing]
    if table.problems:
        raise InputError([Problem(grid.name, message, table.line) for message in table.problems])
    return table


def _candidates(grid: Grid) -> Iterator[tuple[int, int, list[str]]]:
    for index, (line, names) in enumerate(grid.head):
        for below_line, below in grid.head[index + 1 : index + 2]:
            if joined := wide.join_rows(names, below):
                yield line, below_line, joined
        yield line, line, names


def _same_name(one: str, other: str) -> bool:
    return tidy(one).casefold().replace(" ", "_") == tidy(other).casefold().replace(" ", "_")


def _renamed(names: list[str], options: Options) -> dict[int, str]:
    return {
        index: ours
        for theirs, ours in options.mapping.items()
        for index, name in enumerate(names)
        if _same_name(name, theirs)
    }


def _match(table: Table, renamed: dict[int, str], options: Options) -> Table:
    layout = table.layout
    names = [renamed.get(index, name) for index, name in enumerate(table.names)]
    table.waived = {index for index, ours in renamed.items() if not ours}
    claims: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index, name in enumerate(names):
        without_unit = re.sub(
            r"[(\[【](%|件|歳|(千|百?万)?人|(in )?(thousands?|millions)|['’]?000s?|years|days|persons)[)\]】]$",
            "",
            tidy(name),
        )
        if known := layout.names.get(fold(without_unit)) or layout.names.get(fold(name)):
            claims[known[0]].append((-1 if index in renamed else known[1], index))
    for ours, ranked in claims.items():
        ranked.sort()
        table.columns[ours] = ranked[0][1]
        # A region's code and name say the same. Two columns of figures may not.
        if len(ranked) > 1 and (ranked[0][0] == ranked[1][0] or (ranked[0][0] > 0 and ours == layout.measure)):
            first, second = (quoted(table.names[index]) for _, index in ranked[:2])
            table.problems.append(
                f'the columns {first} and {second} could both be {ours}. Remove one, or ignore it with --map "THEIRS=".'
            )
    table.constants = {
        layout.names[fold(name)][0]: value for name, value in options.constants.items() if fold(name) in layout.names
    }
    if layout.name == "reports" and "sentinel_id" in table.found:
        table.columns.pop("institution_id", None)
    if layout.weekly and "week" in table.found:
        table.columns.pop("date", None)
    if layout.measure and table.columns:
        _spread(table, names)
    return table


def _spread(table: Table, names: list[str]) -> None:
    """Take the columns named for a sex or age group as the measure, if that is what the table is."""
    measure = table.layout.measure or ""
    free = [index for index in table.ignored if index not in table.waived]
    cells = {free[place]: cell for place, cell in wide.cells([names[index] for index in free]).items()}
    parts = [cell for cell in cells.values() if wide.is_part(cell)]
    spread = [
        dimension
        for place, dimension in enumerate(("sex", "age_group"))
        if dimension not in table.found and any(cell[place] for cell in parts)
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
            table.across[index] = {dimension: cell[dimension] or ALL for dimension in spread}
    unread = [index for index in free if index not in table.across]
    for index in unread:
        if wide.looks_like_a_part(names[index]):
            doubt = "looks like a sex or age group but cannot be read as one (Excel turns 10-14 into a date)"
        elif _may_hold_cases(table, index):
            doubt = "has counts beside those by sex and age, and may hold cases too"
        else:
            continue
        theirs = table.names[index]
        table.problems.append(
            f'the column {quoted(theirs)} {doubt}. Name it with --map "{theirs}=male 10-14",'
            f' or ignore it with --map "{theirs}=".'
        )


def _may_hold_cases(table: Table, index: int) -> bool:
    """Counts beside the parts, where no total would show that they were left out."""
    has_total = any(set(cell.values()) == {ALL} for cell in table.across.values())
    if not table.layout.weekly or has_total or not {index - 1, index + 1} & table.across.keys():
        return False
    name = fold(table.names[index])
    is_known = re.search(r"code|id$|no$|number|コード|番号|^$", name) or any(
        name in each.names for each in LAYOUTS.values()
    )
    return not is_known and "".join(table.sample(index)).isdigit()


def _apply_options(table: Table, options: Options) -> None:
    layout, ours = table.layout, [column.name for column in table.layout.columns]
    for name in options.constants:
        if fold(name) not in layout.names:
            table.problems.append(
                f"--set names {quoted(name)}, which {layout.name} does not have.{nearest(name, ours)}"
            )
    for name in table.constants.keys() & table.columns.keys():
        theirs = table.names[table.columns[name]]
        table.problems.append(
            f'--set gives {name}, but so does the column {quoted(theirs)}. Drop --set, or add --map "{theirs}=".'
        )
    for theirs, target in options.mapping.items():
        if indexes := [index for index, name in enumerate(table.names) if _same_name(name, theirs)]:
            if target and indexes[0] in table.ignored:
                table.problems.append(
                    f"--map leads to {quoted(target)}, which {layout.name} has no use for here.{nearest(target, ours)}"
                )
            continue
        name, colon, value = theirs.partition(":")
        column = next(
            (key for key, index in table.columns.items() if _same_name(table.names[index], name)), name.strip()
        )
        if colon and column in table.found:
            table.translations.setdefault(column, {})[tidy(value).casefold()] = target
        else:
            table.problems.append(
                f"--map names {quoted(name)}, which is not a column here.{nearest(name, filter(None, table.names))}"
                ' To translate a value, write --map "COLUMN:THEIRS=OURS".'
            )


def _read_titles(table: Table) -> None:
    """A title or a column name may say that the figures are not what they seem."""
    used = [table.names[index] for index in (*table.columns.values(), *table.across)]
    used += [cell for line, row in table.grid.head if table.line <= line < table.last_line for cell in row]
    above = [cell for line, row in table.grid.head if line < table.line for cell in row]
    words = tidy(" ".join(above + used)).casefold()
    if table.layout.name == "populations":
        cells = {cell for line, row in table.grid.rows() if not table.line <= line <= table.last_line for cell in row}
        try:
            table.scale = units.scale(used, [table.names[index] for index in table.ignored], cells)
        except ValueError as error:
            table.problems.append(
                f'{error} Put it in the name of the column, like "population (thousands)" or "population (persons)".'
            )
    if table.layout.weekly and (match := _CUMULATIVE.search(words)):
        table.problems.append(
            f"the title says {quoted(match[0])}, and running totals are not weekly counts. Load the weekly table;"
            " if this is the weekly table, remove the title."
        )


def _missing(table: Table, name: str) -> str:
    spare = [table.names[index] for index in table.ignored if table.names[index].strip()]
    return (
        f'the column "{name}" is missing, if this is a file of {table.layout.name}.{nearest(name, spare)} Name it with'
        f' --map "THEIRS={name}", give its value with --set "{name}=VALUE", or choose another layout with --as.'
    )
