"""Findings of the checks can be accepted."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "accepted_findings",
        *(sa.Column(name, sa.String, nullable=False) for name in ("finding", "check", "detail", "why")),
        sa.Column("accepted_at", sa.DateTime, nullable=False),
        *(sa.Column(name, sa.String) for name in ("disease", "region", "period", "sentinel_id")),
        sa.Column("doubted_figure", sa.Double),
    )
