"""Notes get codes. Until the next refresh, public copies must still know the sentence on what a frame covers."""

import json
import re

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# As releases up to 1.1.0 worded it.
COVERAGE = re.compile(r"(.*?)((?:The frame covers only|The period's surveys cover)[^.]*\.)(.*)")


def upgrade() -> None:
    table = op.create_table(
        "coded_notes", sa.Column("note", sa.String, nullable=False), sa.Column("coded", sa.String, nullable=False)
    )
    notes = op.get_bind().execute(sa.text("select distinct note from incidence_estimates where note is not null"))
    rows = [{"note": note, "coded": _coded(match)} for (note,) in notes.fetchall() if (match := COVERAGE.match(note))]
    if rows:
        op.bulk_insert(table, rows)


def _coded(match: re.Match[str]) -> str:
    items = [
        {"code": code, "english": "{text}", "parameters": [["text", text.strip()]]}
        for code, text in zip(("uncoded", "coverage.uncoded", "uncoded"), match.groups(), strict=True)
        if text.strip()
    ]
    return json.dumps({"separator": " ", "items": items})
