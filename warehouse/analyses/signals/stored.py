"""`signals`: one part for each disease and each of its last 52 weeks."""

from collections import defaultdict
from collections.abc import Iterator

from warehouse.analyses.parts import Inputs, Part
from warehouse.analyses.series import basis_of
from warehouse.analyses.signals import query
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.sqltext import literal
from warehouse.store.week_table import WEEK

RESULT = "signals"
KEPT_WEEKS = 52


def parts(inputs: Inputs) -> Iterator[Part]:
    weeks, exclusions = basis_of(inputs)
    of_exclusions = inputs.loads("exclusions")
    for disease, starts in weeks.starts.items():
        for back in range(min(KEPT_WEEKS, (starts[-1] - starts[0]) // WEEK + 1)):
            start = starts[-1] - back * WEEK
            read = start - query.LOOK_BACK, start
            facts = (weeks.digest(disease, *read, with_implied=True), exclusions.of(disease, *read))
            beside = [*weeks.loads(disease, *read), *of_exclusions]
            yield inputs.part(RESULT, disease, inputs.calendar.label(start), loads=(), facts=facts, beside=beside)


def delete(connection: Connection, _inputs: Inputs, subject: str, label: str) -> None:
    connection.execute(f"delete from {RESULT} where disease = {literal(subject)} and period = {literal(label)}")


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    starts = defaultdict(list)
    for part in stale:
        starts[part.subject].append(inputs.calendar.parse(part.period).first)
    spans = {disease: (min(days), max(days)) for disease, days in starts.items()}
    rows = query.assess(inputs.connection, spans, basis_of(inputs)[1])
    if len(rows):
        keys = {(part.subject, part.period) for part in stale}
        append(connection, RESULT, rows[[key in keys for key in zip(rows["disease"], rows["period"], strict=True)]])
