"""A plain script that reads, melts and stores the IDWR's weekly tables: python peer_pandas.py FOLDER_OR_ZIP OUT.duckdb

It checks nothing and keeps no history. It stores all the rows in one statement, which is the quickest way.
"""

import io
import re
import sys
import zipfile
from pathlib import Path

import duckdb
import pandas as pd


def melted(content: bytes) -> pd.DataFrame:
    text = content.decode("cp932")
    [(year, week)] = re.findall(r"(\d{4})年(\d+)週", text)[:1]
    table = pd.read_csv(io.StringIO(text), skiprows=2, header=None, dtype=object)
    headings = table.iloc[:2].to_numpy()
    long = table.iloc[2:].melt(id_vars=[0], var_name="column")
    return long.assign(year=int(year), week=int(week)).assign(
        disease=long["column"].map(pd.Series(headings[0]).ffill()), measure=long["column"].map(pd.Series(headings[1]))
    )


def main(source: Path, target: str) -> None:
    if source.is_dir():
        contents = [path.read_bytes() for path in sorted(source.rglob("*.csv"))]
    else:
        with zipfile.ZipFile(source) as archive:
            contents = [archive.read(name) for name in archive.namelist() if name.endswith(".csv")]
    rows = pd.concat(map(melted, contents), ignore_index=True).rename(columns={0: "region"}).drop(columns="column")
    rows["value"] = pd.to_numeric(rows["value"].replace("-", "0"), errors="coerce")
    with duckdb.connect(target) as connection:
        connection.from_df(rows.dropna(subset=["region", "measure"])).create("figures")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
