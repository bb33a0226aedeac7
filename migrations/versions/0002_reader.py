"""A patient's age may be a band, and a case may have a date of report."""

import sqlalchemy as sa
from alembic import op

revision = "0002_reader"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("loaded_cases", sa.Column("age_group", sa.String))
    op.add_column("loaded_cases", sa.Column("report_date", sa.Date))
