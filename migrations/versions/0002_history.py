"""Replaced loads, issues within a load, days, parts and suppressed counts"""

import sqlalchemy as sa
from alembic import op

revision = "0002_history"
down_revision = "0001"


def upgrade() -> None:
    piece = {"issued": sa.Date(), "day": sa.Date()}
    report = piece | {"dated": sa.Date(), "beside": sa.ARRAY(sa.Integer()), "is_suppressed": sa.Boolean()}
    added = {
        "loads": {
            "replaces": sa.ARRAY(sa.Integer()),
            "replaced_on": sa.Date(),
            "issue_dates": sa.ARRAY(sa.Date()),
            "has_pieces": sa.Boolean(),
            "split_by": sa.ARRAY(sa.String()),
        },
        "load_weeks": {"issued": sa.Date(), "last_day": sa.Date()},
        "loaded_reports": piece,
        "loaded_report_totals": report,
        "loaded_area_reports": report,
    }
    for table, columns in added.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
