"""Terms, replaced loads, days, rates, laboratory results and early warning. It only adds tables and columns."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("load_weeks", sa.Column("issued", sa.Date()))
    op.add_column("load_weeks", sa.Column("last_day", sa.Date()))
    op.add_column("loaded_alert_levels", sa.Column("rate_unit", sa.String()))
    op.add_column("loaded_area_reports", sa.Column("issued", sa.Date()))
    op.add_column("loaded_area_reports", sa.Column("day", sa.Date()))
    op.add_column("loaded_area_reports", sa.Column("dated", sa.Date()))
    op.add_column("loaded_area_reports", sa.Column("beside", sa.ARRAY(sa.Integer())))
    op.add_column("loaded_area_reports", sa.Column("is_suppressed", sa.Boolean()))
    op.add_column("loaded_cases", sa.Column("age_group", sa.String()))
    op.add_column("loaded_cases", sa.Column("report_date", sa.Date()))
    op.add_column("loaded_diseases", sa.Column("from_week", sa.String()))
    op.add_column("loaded_regions", sa.Column("active_from", sa.Date()))
    op.add_column("loaded_regions", sa.Column("active_to", sa.Date()))
    op.add_column("loaded_report_totals", sa.Column("issued", sa.Date()))
    op.add_column("loaded_report_totals", sa.Column("day", sa.Date()))
    op.add_column("loaded_report_totals", sa.Column("dated", sa.Date()))
    op.add_column("loaded_report_totals", sa.Column("beside", sa.ARRAY(sa.Integer())))
    op.add_column("loaded_report_totals", sa.Column("is_suppressed", sa.Boolean()))
    op.add_column("loaded_reports", sa.Column("issued", sa.Date()))
    op.add_column("loaded_reports", sa.Column("day", sa.Date()))
    op.add_column("loads", sa.Column("replaces", sa.ARRAY(sa.Integer())))
    op.add_column("loads", sa.Column("replaced_on", sa.Date()))
    op.add_column("loads", sa.Column("issue_dates", sa.ARRAY(sa.Date())))
    op.add_column("loads", sa.Column("has_pieces", sa.Boolean()))
    op.add_column("loads", sa.Column("split_by", sa.ARRAY(sa.String())))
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
        "loaded_exclusions",
        sa.Column("load_id", sa.Integer(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("from_week", sa.String(), nullable=False),
        sa.Column("to_week", sa.String(), nullable=False),
        sa.Column("disease", sa.String()),
        sa.Column("reason", sa.String()),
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
        "nowcasts",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("issued", sa.Date(), nullable=False),
        sa.Column("lag", sa.Integer(), nullable=False),
        sa.Column("reported", sa.BigInteger()),
        sa.Column("nowcast", sa.Double()),
        sa.Column("lower", sa.Double()),
        sa.Column("upper", sa.Double()),
        sa.Column("note", sa.String()),
    )
    op.create_table(
        "signals",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("start_date", sa.Date(), nullable=False),
        sa.Column("verdict", sa.String(), nullable=False),
        sa.Column("method", sa.String()),
        sa.Column("cases", sa.BigInteger()),
        sa.Column("expected", sa.Double()),
        sa.Column("upper", sa.Double()),
        sa.Column("alarm", sa.Boolean()),
        sa.Column("exceedance", sa.Double()),
        sa.Column("chance", sa.Double()),
        sa.Column("offset_by", sa.String()),
        sa.Column("note", sa.String()),
    )
    op.create_table(
        "size_exponents",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("period", sa.String(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("k", sa.Double(), nullable=False),
        sa.Column("k_lower", sa.Double(), nullable=False),
        sa.Column("k_upper", sa.Double(), nullable=False),
        sa.Column("weeks", sa.Integer(), nullable=False),
        sa.Column("differs_from_one", sa.Boolean(), nullable=False),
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
    op.create_table(
        "stored_area_loads",
        sa.Column("load_id", sa.Integer(), nullable=False),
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
        sa.Column("cover", sa.Double()),
    )
    op.create_table(
        "thresholds",
        sa.Column("disease", sa.String(), nullable=False),
        sa.Column("region", sa.String(), nullable=False),
        sa.Column("season", sa.String(), nullable=False),
        sa.Column("epidemic", sa.Double()),
        sa.Column("post_epidemic", sa.Double()),
        sa.Column("medium", sa.Double()),
        sa.Column("high", sa.Double()),
        sa.Column("very_high", sa.Double()),
        sa.Column("seasons_used", sa.Integer()),
        sa.Column("graded_on", sa.String()),
        sa.Column("cover", sa.Double()),
        sa.Column("note", sa.String()),
    )
