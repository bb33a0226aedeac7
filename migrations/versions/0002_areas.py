"""Rates and laboratory results"""

import sqlalchemy as sa
from alembic import op

revision = "0002_areas"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("loaded_alert_levels", sa.Column("rate_unit", sa.String()))
    op.create_table(
        "loaded_area_rates",
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("sex", sa.String(), nullable=False),
        sa.Column("age_group", sa.String(), nullable=False),
        sa.Column("has_count", sa.Boolean(), nullable=False),
        sa.Column("cases", sa.BigInteger()),
        sa.Column("sentinels", sa.BigInteger()),
        sa.Column("visits", sa.BigInteger()),
        sa.Column("catchment", sa.BigInteger()),
        sa.Column("rate", sa.Double()),
        sa.Column("issued", sa.Date()),
        sa.Column("rate_unit", sa.String()),
    )
    op.create_table(
        "loaded_lab_reports",
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("pathogen", sa.String(), nullable=False),
        sa.Column("age_group", sa.String(), nullable=False),
        sa.Column("subtype", sa.String(), nullable=False),
        sa.Column("tested", sa.BigInteger()),
        sa.Column("positive", sa.BigInteger()),
    )
    op.create_table(
        "stored_area_weeks",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("cases", sa.BigInteger()),
        sa.Column("sentinels", sa.BigInteger()),
        sa.Column("cases_per_sentinel", sa.Double()),
        sa.Column("source", sa.String()),
        sa.Column("visits", sa.BigInteger()),
        sa.Column("catchment", sa.BigInteger()),
        sa.Column("rate", sa.Double()),
        sa.Column("rate_unit", sa.String()),
        sa.Column("is_partial", sa.Boolean()),
        sa.Column("is_suppressed", sa.Boolean()),
        sa.Column("in_progress", sa.Boolean()),
        sa.Column("note", sa.String()),
        sa.Column("unit_regions", sa.ARRAY(sa.String())),
        sa.Column("area_regions", sa.ARRAY(sa.String())),
    )
    op.create_table(
        "stored_alerts",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("cases_per_sentinel", sa.Double()),
        sa.Column("start_level", sa.Double()),
        sa.Column("end_level", sa.Double()),
        sa.Column("advisory_level", sa.Double()),
        sa.Column("alert", sa.String()),
        sa.Column("rate", sa.Double()),
        sa.Column("rate_unit", sa.String()),
    )
    op.create_table("stored_area_loads", sa.Column("load_id", sa.Integer(), nullable=False))
