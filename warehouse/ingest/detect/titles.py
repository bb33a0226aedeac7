"""Checks titles, headings and footnotes for signs of rates, running totals or another unit."""

import re

from warehouse.dimensions.text import tidy
from warehouse.ingest.detect import units
from warehouse.ingest.detect.table import Table
from warehouse.ingest.problems import quoted
from warehouse.ingest.values.parsers import NUMERIC

CUMULATIVE = re.compile(r"累積|累計|(?<!not )(?<!non-)\bcumulative|year.to.date|\bytd\b|running totals?", re.IGNORECASE)
RATE = re.compile(r"\brates?\b|\bper\b(?! week)|percent|%|incidence|/ ?10+|率|当た?り|定当|万対|割合", re.IGNORECASE)
_DENOMINATOR = re.compile(r"\bper (10[\d, ]*\d|sentinel|million)|定点当た?り|万人?(対|当た?り)", re.IGNORECASE)
_MONTHLY = re.compile(r"\bmonthly\b|\bby month\b|月別|月報", re.IGNORECASE)
_WEEKLY = re.compile(r"week|週", re.IGNORECASE)
_TIME = re.compile(r"\b(hours|days|weeks|months|years)\b|(?<=[(\[])(日|週|[ヶか]?月)(?=[)\]])", re.IGNORECASE)
_OWN_TIME = {"age": ("years",), "age_months": ("months", "月", "ヶ月", "か月"), "number": ("days", "日")}


def _not_weekly(text: str) -> str | None:
    """The word, if any, by which the text says that figures are not those of single weeks."""
    match = CUMULATIVE.search(text) or (None if _WEEKLY.search(text) else _MONTHLY.search(text))
    return match and match[0]


def of_table(table: Table) -> list[str]:
    """The problems with the titles and the header."""
    rows = [(line, row) for line, row in table.grid.head if line < table.last_line]
    names = [table.names[index] for index in table.used if index not in table.renamed]
    problems = []
    text = tidy(" ".join([*(cell for _, row in rows for cell in row), *names])).casefold()
    if table.layout.weekly and (word := _not_weekly(text)):
        problems.append(
            f"the title says {quoted(word)}, and such totals are not weekly counts. Load the weekly table;"
            " if this is the weekly table, remove the title."
        )
    first = min([*table.wide_columns, table.columns.get("cases", len(table.names))])
    for _, row in rows[-1:] if table.layout.measure == "cases" and 0 < first < len(table.names) else ():
        if (heading := tidy("".join(row[first : first + 1]))) and RATE.search(heading):
            problems.append(_not_counts(heading))
    return problems + of_units(table, [table.name(index) for index in range(len(table.names))], in_header=True)


def warnings(table: Table) -> list[str]:
    """A title may give a rate's denominator above a table that has nothing but whole numbers called cases."""
    title = tidy(" ".join(cell for line, row in table.grid.head if line < table.line for cell in row))
    has_rates = table.found & {"rate", "cases_per_sentinel"} or any(
        RATE.search(table.names[at]) for at in table.ignored
    )
    match = _DENOMINATOR.search(title) if table.layout.measure == "cases" and not has_rates else None
    return [f"the title says {quoted(match[0])}. If the figures are rates, retract this load."] if match else []


def _not_counts(heading: str) -> str:
    return f"the counts are under {quoted(heading)}, which speaks of rates. Load the table of counts."


def of_units(table: Table, cells: list[str], *, in_header: bool = False) -> list[str]:
    """The problems with units in brackets, in the names of columns or in a row below them."""
    problems = []
    held = {index: name for name, index in table.columns.items()} | dict.fromkeys(
        table.wide_columns, table.layout.measure
    )
    for index, name in held.items():
        kind, unit = table.layout[name or ""].kind, re.search(r"[(\[【].*[)\]】]$", tidy(cells[index]))
        if not unit or kind not in (*NUMERIC, "age", "age_months") or kind == "persons":
            continue
        time = _TIME.search(unit[0]) if index not in table.wide_columns and kind in _OWN_TIME else None
        is_rate = kind == "count" and RATE.search(unit[0])
        is_scaled = units.mentions_scale(unit[0]) and not RATE.search(unit[0])
        if is_rate or is_scaled or (time and time[0].casefold() not in _OWN_TIME[kind]):
            theirs = table.names[index].strip()
            remedy = f"Convert its figures, and take the unit out of {'its name' if in_header else 'this row'}."
            if kind == "age" and time and time[0].casefold() in _OWN_TIME["age_months"]:
                if table.name(index) != theirs:
                    continue
                remedy = f'Add --map "{theirs}=age_months".'
            problems.append(f"the column {quoted(theirs)} is in {unit[0]}, which is not the unit of {name}. {remedy}")
    return problems


def of_later_table(table: Table, title: str) -> str | None:
    """The problem, if any, with a title between two tables."""
    remedy = "Put each table in a file or sheet of its own."
    if table.layout.weekly and (word := _not_weekly(title)):
        return f"the title of the next table says {quoted(word)}, and such totals are not weekly counts. {remedy}"
    if table.layout.measure == "cases" and RATE.search(title):
        return f"the title of the next table, {quoted(title)}, speaks of rates. {remedy}"
    first = {tidy(" ".join(row)) for line, row in table.grid.head if line < table.line}
    if table.constants and title not in first:
        return (
            f"--set gives {' and '.join(table.constants)} to every row, but the next table has a title of its own,"
            f" {quoted(title)}. {remedy}"
        )
    return None


def of_footnote(table: Table, note: str) -> str | None:
    """A warning, if the note may be saying that the figures are not weekly."""
    match = CUMULATIVE.search(note) if table.layout.weekly else None
    return match and f"says {quoted(match[0])}. If the figures are running totals, retract this load."
