"""The sentinel tables of Japan's Infectious Diseases Weekly Report, reshaped into area reports."""

import re
from datetime import date

from warehouse.dimensions.text import tidy
from warehouse.ingest.grids import Grid, Row
from warehouse.ingest.problems import refusal

_WEEK = re.compile(r"(\d{4})年(\d{1,2})週")
_ISSUED = re.compile(r"(\d{4})年(\d{1,2})月(\d{1,2})日作成")
_COLUMNS = ["region", "disease", "year", "week", "sex", "cases", "cases_per_sentinel"]


def _is_pair_row(cells: list[str]) -> bool:
    """Under each disease, or week, stand 報告 (cases) and 定当 (cases per sentinel)."""
    names = [name for name in map(tidy, cells) if name]
    return sum(name in ("報告", "定当", "累積") for name in names) > 0.6 * len(names)


def is_idwr(grid: Grid) -> bool:
    top = grid.head[:8]
    return any(_is_pair_row(cells) for _, cells in top) and any(
        _WEEK.match(tidy(cell)) for _, cells in top for cell in cells
    )


def reshape(grid: Grid) -> tuple[Grid, date | None]:
    """A weekly table has diseases across; the year-end one (tougai) has a block of weeks across for each disease."""
    rows: list[Row] = [(0, _COLUMNS)]
    origins: list[str] = []
    year = week = disease = ""
    sex, issued = "all", None
    above: list[str] = []
    pairs: list[tuple[int, str, bool]] = []
    for line, raw in grid.rows():
        cells = [tidy(cell) for cell in raw]
        filled = [cell for cell in cells if cell]
        if not filled:
            continue
        if dated := _WEEK.match(filled[0]):
            year, week = dated.groups()
            issued = _issue_date(grid, line, "".join(filled)) or issued
        elif _is_pair_row(cells):
            if "累積" in cells:
                raise refusal(
                    grid.name,
                    "this table holds year-to-date totals (累積, ruiseki), which are not weekly counts. Load the"
                    " weekly teiten files, or the year-end teiten-tougai file.",
                    line,
                )
            pairs = _pairs(grid, line, above, cells)
        elif len(filled) == 1 and cells[0]:
            titled = re.search(r"性別.*\((総数|男|女)性?\)$", filled[0])
            sex, disease, pairs = (titled[1] if titled else sex), filled[0], []
        elif cells[0] and pairs:
            for index, heading, has_rate in pairs:
                if index + has_rate >= len(cells):
                    raise refusal(grid.name, "the row is cut short. Download the file again.", line)
                across = re.fullmatch(r"(\d+)週", heading)
                cases, rate = ("0" if cell == "-" else cell for cell in (cells[index], cells[index + has_rate]))
                rate = rate if has_rate and sex in ("all", "総数") else ""
                what = [disease, year, across[1]] if across else [heading, year, week]
                rows.append((line, ["JP" if cells[0] == "総数" else cells[0], *what, sex, cases, rate]))
                origins.append(heading)
        elif cells[0] and any(cell.isdigit() for cell in cells):
            raise refusal(grid.name, "this row has figures but no heading above it. Download the file again.", line)
        above = cells
    if origins and not any(cells[4] in ("all", "総数") for _, cells in rows):
        raise refusal(grid.name, "this table is for one sex only, and would replace the totals. Load the 総数 table.")
    return Grid(grid.name, f"IDWR table, {grid.form}", lambda: iter(rows), origins=origins), issued


def _issue_date(grid: Grid, line: int, text: str) -> date | None:
    match = _ISSUED.search(text)
    try:
        return date(*map(int, match.groups())) if match else None
    except ValueError:
        raise refusal(grid.name, "the issue date is a day that the calendar does not have.", line) from None


def _pairs(grid: Grid, line: int, above: list[str], cells: list[str]) -> list[tuple[int, str, bool]]:
    """The position and heading of each count, and whether a rate follows it. The year's total (総数) is no week."""
    counts = [index for index, cell in enumerate(cells) if cell == "報告"]
    if not all(index < len(above) and above[index] for index in counts):
        raise refusal(grid.name, "a column of counts has no disease or week above it.", line)
    return [
        (index, above[index], cells[index + 1 : index + 2] == ["定当"]) for index in counts if above[index] != "総数"
    ]
