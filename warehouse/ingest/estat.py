"""Population tables downloaded from the e-Stat database, reshaped into populations."""

import re

from warehouse.dimensions.text import tidy
from warehouse.ingest.grids import Grid, Row
from warehouse.ingest.problems import quoted, refusal

_ITEM = "表章項目"
_UNITS = {"人": "", "千人": "(千人)", "万人": "(万人)"}
_DIMENSIONS = {"region": "都道府県|地域", "sex": "男女", "age_group": "年齢", "year": "^時間軸", "whom": "^人口|国籍"}
_EVERYONE = ("総人口", "総数", "国籍総数")


def is_estat(grid: Grid) -> bool:
    return any(_ITEM in map(tidy, cells) for _, cells in grid.head)


def reshape(grid: Grid) -> Grid:
    """Years run across, or down a time column. Of 総人口 (everyone) and 日本人人口 (nationals), the first is kept."""
    body = iter(grid.rows())
    header_line, names = next((line, row) for line, cells in body if _ITEM in (row := [*map(tidy, cells)]))
    labels = {index: name for index, name in enumerate(names) if name and not re.search(r"コード|^/|^unit$|注", name)}
    at = {
        dimension: index
        for index, name in labels.items()
        for dimension, pattern in _DIMENSIONS.items()
        if re.search(pattern, name)
    }
    figures = [index for index, name in labels.items() if re.match(r"(\D\D)?(\d+|元)年|value$", name)]
    if "region" not in at or not figures:
        raise refusal(
            grid.name,
            "of e-Stat's tables, only populations are read, with regions down and years across. Arrange it so there.",
            header_line,
        )
    rows: list[Row] = []
    origins, units = [], set()
    for line, raw in body:
        cells = [*map(tidy, raw), *[""] * (len(names) - len(raw))]
        if not cells[at["region"]] or ("whom" in at and cells[at["whom"]] not in _EVERYONE):
            continue
        item = re.fullmatch(r"総?人口(?:【(.*)】)?", cells[names.index(_ITEM)])
        unit = item and (item[1] or (cells[names.index("unit")] if "unit" in names else None))
        if unit not in _UNITS:
            what = quoted(cells[names.index(_ITEM)])
            raise refusal(grid.name, f"{what} is not a population with its unit, such as 人口【千人】.", line, _ITEM)
        units.add(_UNITS[unit])
        cell = [cells[at[name]] if name in at else "all" for name in ("sex", "age_group")]
        for index in figures:
            year = cells[at["year"]] if names[index] == "value" and "year" in at else names[index]
            # Here, unlike in the IDWR, a dash means that there is no figure.
            rows.append((line, [cells[at["region"]], year, *cell, "" if cells[index] == "-" else cells[index]]))
            origins.append(names[index])
    if len(units) != 1:
        raise refusal(grid.name, "the table must have rows of 総人口 (everyone), all in one unit. Download those.")
    header: Row = (0, ["region", "year", "sex", "age_group", f"population{units.pop()}"])
    return Grid(grid.name, f"e-Stat download, {grid.form}", lambda: iter([header, *rows]), origins=origins)
