"""Describes, for a dry run, how a table was understood, and gives its first rows."""

from collections import defaultdict
from typing import Any

from warehouse.ingest.detect.table import Table
from warehouse.ingest.problems import quoted
from warehouse.ingest.validate.batch import Batch
from warehouse.messages import some

_ROWS = 5


def description(table: Table) -> str:
    read = [f"{quoted(table.names[index])} as {name}" for name, index in table.columns.items()]
    if table.grid.origins:  # A recipe made the columns, out of these.
        pairs = (pair for origin in table.grid.origins if not isinstance(origin, str) for pair in origin.items())
        read = [some([f"{quoted(theirs)} as {name}" for name, theirs in dict.fromkeys(pairs)], 20)]
    read += [f"{quoted(table.names[index])} as {' '.join(cell.values())}" for index, cell in table.wide_columns.items()]
    read += [f"{name} set to {quoted(value)}" for name, value in table.constants.items()]
    header = f", header in line {table.line}" if table.line else ""
    return f"{table.grid.name}: {table.layout.name}; {table.grid.form}{header}; {', '.join(read)}."


def first_rows(batch: Batch) -> dict[int, list[dict[str, Any]]]:
    """By file."""
    names = [item.name for item in batch.layout.columns if batch.has(item.name)]
    shown = ", ".join(
        f"if({name} > 100, printf('%d-W%02d', {name} // 100, {name} % 100), {name}::varchar)"
        if batch.layout[name].kind in ("week", "day_in_week")
        else name
        for name in names
    )
    first = f"order by position limit {_ROWS}"
    if "file" in batch.layout.report_key:
        first = f"qualify row_number() over (partition by file order by position) <= {_ROWS} order by position"
    found = defaultdict(list)
    for file, *values in batch.scratch.execute(f"select {batch.file}, {shown} from {batch.rows} {first}").fetchall():
        row = dict(zip(names, values, strict=True))
        found[file].append(row | ({"cases": f"<{-row['cases']}"} if (row.get("cases") or 0) < 0 else {}))
    return found
