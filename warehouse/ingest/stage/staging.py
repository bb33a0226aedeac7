"""Stages the tables of one layout as typed rows, each by the method that suits its size."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from warehouse.ingest.detect.table import Table
from warehouse.ingest.options import Options
from warehouse.ingest.stage import row_source, small_tables
from warehouse.ingest.stage.cells import CellReader
from warehouse.ingest.stage.large_tables import LargeTableStager
from warehouse.ingest.stage.staged_table import TABLE_STRIDE, StagedTable, staged_columns
from warehouse.ingest.values.parsers import Parsers
from warehouse.store.database import Connection


def stage(
    scratch: Connection, database: str, tables: Sequence[Table], options: Options, parsers: Parsers, folder: Path
) -> tuple[list[StagedTable], str]:
    """The staged tables, and a query for `position` and the staged columns of all their valid rows."""
    types = {"position": "bigint"} | staged_columns(tables[0].layout)
    with ThreadPoolExecutor(1) as writer:
        buffer = small_tables.RowBuffer(
            scratch, f"{database}.small_tables", types, folder / "small-tables.json", writer
        )
        return _stage(buffer, database, tables, options, parsers, folder)


def _stage(
    buffer: small_tables.RowBuffer,
    database: str,
    tables: Sequence[Table],
    options: Options,
    parsers: Parsers,
    folder: Path,
) -> tuple[list[StagedTable], str]:
    staged_tables, queries = [], []
    for index, table in enumerate(tables):
        if row_source.is_large(table):
            buffer.wait()
            staged = LargeTableStager(buffer.scratch, f"{database}.table_{index}", table, options, parsers).stage(
                folder
            )
            queries.append(
                f"select * exclude (is_valid) replace (position + {index * TABLE_STRIDE} as position)"
                f" from ({staged.query}) where is_valid"
            )
        else:
            staged, columns = small_tables.parse(table, CellReader(table, options, parsers), index * TABLE_STRIDE)
            staged.value_queries = {name: f'select "{name}" as value from {buffer.name}' for name in table.found}
            buffer.add(columns)
        staged_tables.append(staged)
    if len(queries) < len(staged_tables):
        buffer.write()
        buffer.wait()
        queries.append(f"select * from {buffer.name}")
    return staged_tables, " union all ".join(queries)
