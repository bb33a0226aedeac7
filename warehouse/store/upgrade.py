"""Migrations, views and seeds, applied in one transaction."""

import uuid

import duckdb
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from duckdb_sqlalchemy import ConnectionWrapper
from sqlalchemy import Engine, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from warehouse.errors import TeitenError
from warehouse.store import resources, schema, seeds, week_table
from warehouse.store.database import Connection, put_setting, setting
from warehouse.store.sqltext import identifier, literal
from warehouse.store.tables import metadata

_OURS = "where database_name = current_database() and schema_name = 'main'"


def engine_on(connection: Connection) -> Engine:
    """SQLAlchemy on a connection that is open already, so that both share one transaction."""
    return create_engine("duckdb://", creator=lambda: ConnectionWrapper(connection), poolclass=StaticPool)


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(resources.folder("migrations")).replace("%", "%%"))
    return config


def upgrade(connection: Connection, definition: str, week_system: str = "iso") -> None:
    config = alembic_config()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    try:
        with engine_on(connection).begin() as bound:
            revision = MigrationContext.configure(bound).get_current_revision()
            if revision is not None and revision not in known:
                raise TeitenError(
                    f"This warehouse has format {revision}, from a later release. Upgrade teiten to open it."
                )
            config.attributes["connection"] = bound
            command.upgrade(config, "head")
            if revision is None:
                put_setting(connection, "week_system", week_system)
                week_table.fill_weeks(connection, week_system)
            if setting(connection, "warehouse_id") is None:  # Published copies are marked with it.
                put_setting(connection, "warehouse_id", str(uuid.uuid4()))
            _describe_tables(connection)
            seeds.install(connection)
            schema.recreate(connection, metadata.tables)
            put_setting(connection, "definition", definition)
    except (DBAPIError, duckdb.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        if isinstance(cause, duckdb.OutOfMemoryException):  # It has a remedy, which the session names.
            raise cause from None
        raise TeitenError(f"The warehouse could not be brought up to date, and is unchanged. {cause}") from None


def _describe_tables(connection: Connection) -> None:
    """Descriptions follow the code, so that rewording one needs no migration."""
    stored = connection.execute(
        f"select table_name, column_name, comment from duckdb_columns() {_OURS}"
        f" union all select table_name, null, comment from duckdb_tables() {_OURS}"
    ).fetchall()
    for name, field, comment in stored:
        if (table := metadata.tables.get(name)) is None or (field and field not in table.columns):
            continue
        if (wanted := table.columns[field].comment if field else table.comment) != comment:
            what = f"column {name}.{identifier(field)}" if field else f"table {name}"
            connection.execute(f"comment on {what} is {literal(wanted)}")
