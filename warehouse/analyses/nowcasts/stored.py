"""`nowcasts`: one partition for each disease."""

from collections.abc import Iterator

from warehouse.analyses.nowcasts import ANALYSIS, query
from warehouse.analyses.partitions import Inputs, Partition
from warehouse.analyses.series.digests import basis_of
from warehouse.store.database import Connection
from warehouse.store.rows import append

RESULT = ANALYSIS.result


def partitions(inputs: Inputs) -> Iterator[Partition]:
    weeks, _ = basis_of(inputs)
    for issues in query.issues_of(inputs.connection):
        facts = (issues.digest, weeks.digest(issues.disease, issues.first, issues.latest_week))
        yield inputs.partition(RESULT, issues.disease, "", loads=(), facts=facts, sources=issues.load_ids)


def compute(connection: Connection, inputs: Inputs, stale: list[Partition]) -> None:
    issues = query.issues_of(inputs.connection, [partition.subject for partition in stale])
    append(connection, RESULT, query.nowcasts(inputs.connection, issues))
