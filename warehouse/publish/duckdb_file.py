"""Publish to a DuckDB file. The work is done on a copy, so readers' locks do not matter and users' objects stay."""

import shutil
from pathlib import Path

import duckdb

from warehouse.errors import TeitenError
from warehouse.publish.marks import Mark
from warehouse.publish.ownership import REGISTER, REGISTER_DESCRIPTION, refuse_foreign
from warehouse.publish.source import Offer, Source, Table
from warehouse.publish.staging import replacing
from warehouse.store.database import column, scalar
from warehouse.store.sqltext import file_literal, identifier, literal

STORAGE_VERSION = "v1.0.0"
_NOT_OURS = "teiten did not publish this file and will not replace it. Move it, or choose another name."
_HERE = "database_name = current_database() and schema_name = 'main'"


def refuse_warehouse(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Asked before the file is read: closing any handle on the warehouse would drop this process's lock on it."""
    warehouse = scalar(connection, "select path from duckdb_databases() where database_name = current_database()")
    if warehouse and path.exists() and path.samefile(warehouse):
        raise TeitenError("that is the warehouse itself. Choose another name.")


def write(offer: Offer, path: Path) -> str:
    with replacing(path) as staged:
        _refuse_pending_changes(path)
        # An instance of its own, because DuckDB shuts down the whole instance when a checkpoint fails.
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as copy:
            found = _open_copy(copy, path, staged) if path.exists() else None
            source = offer(found)
            indexes = _empty(copy, source.tables) if found else []
            if not found:
                _create(copy, staged)
            elif source.mark.limits:
                _leave_free_blocks_behind(copy, staged)
            copy.begin()
            for table in source.tables:
                _fill(copy, source, table, staged.with_name("rows.parquet"))
            for statement in indexes:
                copy.execute(statement)
            _register(copy, source)
            copy.commit()
            copy.execute("checkpoint published")  # closing would do it too, but hides a failure
        _refuse_pending_changes(path)
    return str(path)


def _refuse_pending_changes(path: Path) -> None:
    """DuckDB would replay a log of changes to the old file onto the new one."""
    log = path.with_name(f"{path.name}.wal")
    if log.exists() and log.stat().st_size:
        raise TeitenError(
            f"{log.name} holds changes that are not in the file yet. Close the program that writes to it; "
            "if that has ended, open and close the file once in DuckDB. BI tools should connect read-only."
        )


def _create(copy: duckdb.DuckDBPyConnection, staged: Path) -> None:
    copy.execute(f"attach {literal(staged)} as published (storage_version '{STORAGE_VERSION}')")
    copy.execute("use published")


def _open_copy(copy: duckdb.DuckDBPyConnection, path: Path, staged: Path) -> Mark:
    with path.open("rb") as file:
        if file.read(12)[8:] != b"DUCK":
            raise TeitenError(_NOT_OURS)
    shutil.copyfile(path, staged)
    copy.execute(f"attach {literal(staged)} as published")
    copy.execute("use published")
    register = column(copy, f"select column_name from duckdb_columns() where {_HERE} and table_name = '{REGISTER}'")
    if not register:
        raise TeitenError(_NOT_OURS)
    return Mark.read(scalar(copy, f"select max(mark) from {REGISTER}") if "mark" in register else None)


def _empty(copy: duckdb.DuckDBPyConnection, tables: tuple[Table, ...]) -> list[str]:
    """Drop teiten's tables. Returns the statements that restore users' indexes on them."""
    present = dict(
        copy.execute(f"select table_name, list(column_name) from duckdb_columns() where {_HERE} group by 1").fetchall()
    )
    owned = dict(copy.execute(f"select table_name, column_names from {REGISTER}").fetchall())
    refuse_foreign(tables, present, owned)

    indexes = copy.execute(f"select table_name, sql from duckdb_indexes() where {_HERE}").fetchall()
    for name in [*owned, REGISTER]:
        copy.execute(f"drop table if exists {identifier(name)}")
    copy.execute("checkpoint published")  # frees the old rows' blocks, so that the file does not grow each time
    return [statement for name, statement in indexes if name in {table.name for table in tables}]


def _leave_free_blocks_behind(copy: duckdb.DuckDBPyConnection, staged: Path) -> None:
    """A dropped table's rows stay in the file's bytes, so a public copy moves what is left into a new file."""
    copy.execute("use memory; detach published")
    copy.execute(f"attach {literal(staged.rename(staged.with_name('emptied.duckdb')))} as emptied")
    _create(copy, staged)
    copy.execute("copy from database emptied to published; detach emptied")


def _fill(copy: duckdb.DuckDBPyConnection, source: Source, table: Table, scratch: Path) -> None:
    name = identifier(table.name)
    source.write_parquet(table, scratch)
    copy.execute(f"create table {name} as from read_parquet({file_literal(scratch)}, hive_partitioning = false)")
    scratch.unlink()
    copy.execute(f"comment on table {name} is {literal(table.description)}")
    for field in table.columns:
        copy.execute(f"comment on column {name}.{identifier(field.name)} is {literal(field.description)}")


def _register(copy: duckdb.DuckDBPyConnection, source: Source) -> None:
    rows = ", ".join(
        f"({literal(table.name)}, {literal(table.column_names)}, {literal(source.mark.text)})"
        for table in source.tables
    )
    copy.execute(f"create table {REGISTER} as from (values {rows}) as made (table_name, column_names, mark)")
    copy.execute(f"comment on table {REGISTER} is {literal(REGISTER_DESCRIPTION)}")
