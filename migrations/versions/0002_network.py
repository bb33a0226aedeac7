"""Terms of regions and diseases"""

import sqlalchemy as sa
from alembic import op

revision = "0002_network"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("loaded_regions", sa.Column("active_from", sa.Date()))
    op.add_column("loaded_regions", sa.Column("active_to", sa.Date()))
    op.add_column("loaded_diseases", sa.Column("from_week", sa.String()))
    op.create_table(
        "size_exponents",
        *(sa.Column(name, sa.String(), nullable=False) for name in ("disease", "period", "region")),
        *(sa.Column(name, sa.Double(), nullable=False) for name in ("k", "k_lower", "k_upper")),
        sa.Column("weeks", sa.Integer(), nullable=False),
        sa.Column("differs_from_one", sa.Boolean(), nullable=False),
    )
