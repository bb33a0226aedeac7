"""Alembic's environment. teiten hands it a connection; the `alembic` command takes `-x db=PATH`."""

from alembic import context
from sqlalchemy import Connection, create_engine

from warehouse.store.tables import metadata


def _run(connection: Connection) -> None:
    context.configure(
        connection=connection,
        target_metadata=metadata,
        # Tables that the user made are none of Alembic's business.
        include_name=lambda name, kind, _parents: kind != "table" or name in metadata.tables,
    )
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    _run(context.config.attributes["connection"])
else:
    path = context.get_x_argument(as_dictionary=True).get("db", ":memory:")
    with create_engine(f"duckdb:///{path}").begin() as scratch:
        _run(scratch)
