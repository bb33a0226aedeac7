"""Exclusions, thresholds, signals and nowcasts"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002_warning"
down_revision = "0001"


def _columns(names: str, kind: Any, *, nullable: bool = True) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names.split()]


def upgrade() -> None:
    op.create_table(
        "loaded_exclusions",
        *_columns("load_id", sa.Integer, nullable=False),
        *_columns("region from_week to_week", sa.String, nullable=False),
        *_columns("disease reason", sa.String),
    )
    op.create_table(
        "thresholds",
        *_columns("disease region season", sa.String, nullable=False),
        *_columns("epidemic post_epidemic medium high very_high", sa.Double),
        *_columns("seasons_used", sa.Integer),
        *_columns("graded_on note", sa.String),
    )
    op.create_table(
        "signals",
        *_columns("disease region period", sa.String, nullable=False),
        *_columns("start_date", sa.Date, nullable=False),
        *_columns("verdict", sa.String, nullable=False),
        *_columns("method", sa.String),
        *_columns("cases", sa.BigInteger),
        *_columns("expected upper", sa.Double),
        *_columns("alarm", sa.Boolean),
        *_columns("exceedance chance", sa.Double),
        *_columns("offset_by note", sa.String),
    )
    op.create_table(
        "nowcasts",
        *_columns("disease region period", sa.String, nullable=False),
        *_columns("start_date issued", sa.Date, nullable=False),
        *_columns("lag", sa.Integer, nullable=False),
        *_columns("reported", sa.BigInteger),
        *_columns("nowcast lower upper", sa.Double),
        *_columns("note", sa.String),
    )
