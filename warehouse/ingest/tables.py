"""From one file to the tables in it."""

from dataclasses import replace
from pathlib import Path

from warehouse.dimensions.weeks import Calendar
from warehouse.ingest import estat, grids, header, idwr
from warehouse.ingest.files import Content
from warehouse.ingest.header import Table
from warehouse.ingest.options import Options
from warehouse.ingest.problems import InputError, Problem, quoted, refusal
from warehouse.messages import log, some


def find(content: Content, options: Options, calendar: Calendar, scratch: Path) -> list[Table]:
    tables: list[Table] = []
    problems: list[Problem] = []
    filled = [grid for grid in grids.read(content, options, scratch) if grid.head]
    if not filled:
        raise refusal(content.name, "the file is empty. Export or copy it again.")
    strangers = []
    for grid in filled:
        try:
            if table := _table(grid, options, calendar):
                tables.append(table)
            else:
                strangers.append(grid)
        except InputError as error:
            problems += error.problems
    if not tables and not problems:
        problems = [_no_header(grid) for grid in strangers]
    if problems:
        raise InputError(problems)
    for grid in strangers:
        log.warning(f"{grid.name}: passed over, since no row of it is the header of a layout.")
    return tables


def _table(grid: grids.Grid, options: Options, calendar: Calendar) -> Table | None:
    issued = None
    if idwr.is_idwr(grid):
        if calendar.system != "iso":
            raise refusal(
                grid.name, "IDWR weeks start on Monday, and this warehouse's on Sunday. Use another warehouse."
            )
        grid, issued = idwr.reshape(grid)
    elif estat.is_estat(grid):
        grid = estat.reshape(grid)
    table = header.understand(grid, options)
    return table and replace(table, issued=issued)


def _no_header(grid: grids.Grid) -> Problem:
    line, cells = max(grid.head[:5], key=lambda row: len(row[1]))
    return Problem(
        grid.name,
        f"no row is the header of a layout; this one has {some([quoted(cell) for cell in cells], 8)}."
        ' Name the columns with --map "THEIRS=OURS", and those it lacks with --set "COLUMN=VALUE".',
        line,
    )
