"""The quickest script that we could write for the IDWR's tables: python peer_lean.py FOLDER_OR_ZIP OUT.duckdb

It stores the same rows as peer_pandas.py, and likewise checks nothing. It makes one data frame, not one for each file.
"""

import csv
import re
import sys
import zipfile
from collections import defaultdict
from itertools import accumulate
from pathlib import Path

import duckdb
import pandas as pd


def main(source: Path, target: str) -> None:
    if source.is_dir():
        contents = [path.read_bytes() for path in sorted(source.rglob("*.csv"))]
    else:
        with zipfile.ZipFile(source) as archive:
            contents = [archive.read(name) for name in archive.namelist() if name.endswith(".csv")]
    wide: dict[str, list[object]] = defaultdict(list)
    for content in contents:
        text = content.decode("cp932")
        [(year, week)] = re.findall(r"(\d{4})年(\d+)週", text)[:1]
        diseases, measures, *rows = list(csv.reader(text.splitlines()))[2:]
        shared = {
            "year": int(year),
            "week": int(week),
            "diseases": "|".join(accumulate(diseases[1:], lambda before, name: name or before)),
            "measures": "|".join(measures[1:]),
        }
        rows = [row for row in rows if row and row[0]]
        wide["region"] += [row[0] for row in rows]
        wide["cells"] += ["|".join(row[1:]) for row in rows]
        for name, value in shared.items():
            wide[name] += [value] * len(rows)
    with duckdb.connect(target) as connection:
        connection.register("wide", pd.DataFrame(wide))
        connection.execute(
            """create table figures as
            select * exclude (cell), try_cast(if(cell = '-', '0', cell) as double) as value from (
                select region, year, week, unnest(split(diseases, '|')) as disease,
                    unnest(split(measures, '|')) as measure, unnest(split(cells, '|')) as cell
                from wide
            ) where measure != ''"""
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
