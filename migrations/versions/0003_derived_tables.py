"""Derived rows move to the builder's schema. It drops only what can be worked out again."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.drop_table("stored_area_weeks")
    op.drop_table("stored_alerts")
    op.drop_table("stored_area_loads")
    op.execute("drop macro if exists areas_are_stored")
    op.execute("drop schema if exists teiten_held cascade")
