"""Linking the roster to each survey: safe matches are stored as a load, doubtful ones go to a file for a person."""

import csv
import hashlib
from datetime import date
from itertools import count as numbers
from pathlib import Path

import pandas as pd

from warehouse.errors import TeitenError
from warehouse.linking.match import match
from warehouse.messages import count, db_option, log
from warehouse.store import builder
from warehouse.store.database import Connection, column, transaction
from warehouse.store.loads import Load, record
from warehouse.store.rows import append
from warehouse.store.spreadsheet import as_text

DEFAULT_REVIEW = Path("links-to-review.xlsx")
LOAD_NAME = "(teiten link)"
_SHOWN = [
    "sentinel_id", "survey_year", "institution_id", "accept", "score",
    "sentinel_name", "candidate_name", "sentinel_address", "candidate_address",
]  # fmt: skip


def link(connection: Connection, warehouse: Path, review: Path | None) -> pd.DataFrame:
    if review and review.suffix.lower() not in (".xlsx", ".csv"):
        raise TeitenError(f"The file to review is an .xlsx or a .csv, not {review}.")
    surveys = column(connection, "select distinct survey_year from institutions order by all")
    if not surveys or not column(connection, "from sentinels limit 1"):
        raise TeitenError(
            "Linking needs a file of sentinels and a file of institutions, both with names. Load them first."
        )
    matched, doubtful = {}, []
    with transaction(connection):
        # Survey by survey, so that a link which carries over is not sought again.
        for survey_year in surveys:
            log.debug(f"Matching to the {survey_year} survey")
            candidates = _candidates(connection, survey_year)
            accepted = candidates[candidates["accepted"]]
            matched[survey_year] = len(accepted)
            doubtful.append(candidates[~candidates["accepted"]])
            if len(accepted):
                digest = hashlib.sha256(accepted[_SHOWN[:3]].to_csv(index=False).encode()).hexdigest()
                load_id = record(
                    connection, Load(LOAD_NAME, digest, "links", "{}", len(accepted), date.today(), "load")
                )
                append(connection, "loaded_links", accepted.assign(load_id=load_id, accept=True, decided_by="match"))
        to_review = pd.concat(doubtful)
        if len(to_review):
            path = _unused(review or DEFAULT_REVIEW)
            _write_review(to_review.assign(accept="")[_SHOWN], path)
            log.info(
                f"{count(to_review['sentinel_id'].nunique(), 'doubtful sentinel')} in {path}. Write yes or no under"
                f' "accept", then: teiten load "{path}"{db_option(warehouse)}'
            )
    builder.build(connection)
    summary = connection.execute(
        """select survey_year, count(*) as sentinels, count(sentinel_frame.institution_id) as linked,
            linked / count(*) as linked_share
        from sentinel_frame semi join sentinels using (sentinel_id) group by all order by all"""
    ).df()
    summary["newly_linked"] = [matched.get(year, 0) for year in summary["survey_year"]]
    summary["to_review"] = [
        to_review["sentinel_id"][to_review["survey_year"] == year].nunique() for year in summary["survey_year"]
    ]
    return summary


def _candidates(connection: Connection, survey_year: int) -> pd.DataFrame:
    linked = f"(from sentinel_links where survey_year = {survey_year})"
    fields = "region, institution_type, name, address"
    sentinels = connection.execute(
        f"""select sentinel_id, {fields} from sentinel_terms anti join {linked} using (sentinel_id)
        where make_date({survey_year}, 12, 28) between first_week and last_week"""
    ).df()
    institutions = connection.execute(
        f"select institution_id, {fields} from institutions anti join {linked} using (institution_id)"
        f" where survey_year = {survey_year}"
    ).df()
    refused = set(
        connection.execute("select sentinel_id, institution_id from link_decisions where not accept").fetchall()
    )
    found = match(sentinels, institutions)
    found = found.loc[[pair not in refused for pair in zip(found["sentinel_id"], found["institution_id"], strict=True)]]
    # A sentinel of which a person has refused any candidate is left to that person.
    found = found.assign(accepted=found["accepted"] & ~found["sentinel_id"].isin([pair[0] for pair in refused]))
    for rows, key, prefix in ((sentinels, "sentinel_id", "sentinel_"), (institutions, "institution_id", "candidate_")):
        found = found.merge(rows.set_index(key)[["name", "address"]].add_prefix(prefix), left_on=key, right_index=True)
    return found.assign(survey_year=survey_year, score=found["score"].astype(float).round(1))


def _unused(path: Path) -> Path:
    """An earlier file may hold a person's unloaded decisions."""
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in numbers(1))
    return next(name for name in names if not name.exists())


def _write_review(rows: pd.DataFrame, path: Path) -> None:
    cells = [_SHOWN, *rows.astype(object).where(rows.notna(), "").to_numpy().tolist()]
    if path.suffix.lower() == ".csv":
        with path.open("w", encoding="utf-8-sig", newline="") as text:
            csv.writer(text).writerows(
                [as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in cells
            )
        return
    from xlsxwriter import Workbook

    with path.open("wb") as file, Workbook(file, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet("links")
        # Formatted as text, so that an identifier typed in keeps its leading zeros.
        sheet.set_column(0, 3, 14, book.add_format({"num_format": "@"}))
        sheet.set_column(5, len(_SHOWN) - 1, 40)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(cells):
            sheet.write_row(number, 0, row)
