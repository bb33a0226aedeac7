"""`nowcasts`: one part for each disease."""

from collections.abc import Iterator

from warehouse.analyses.nowcasts import query
from warehouse.analyses.parts import Inputs, Part
from warehouse.analyses.series import basis_of
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.sqltext import literal

RESULT = "nowcasts"


def parts(inputs: Inputs) -> Iterator[Part]:
    weeks, _ = basis_of(inputs)
    for issues in query.issues_of(inputs.connection):
        facts = (issues.digest, weeks.digest(issues.disease, issues.first, issues.latest_week))
        yield inputs.part(RESULT, issues.disease, "", loads=(), facts=facts, beside=issues.load_ids)


def delete(connection: Connection, _inputs: Inputs, subject: str, _label: str) -> None:
    connection.execute(f"delete from {RESULT} where disease = {literal(subject)}")


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    issues = query.issues_of(inputs.connection, [part.subject for part in stale])
    append(connection, RESULT, query.nowcasts(inputs.connection, issues))
