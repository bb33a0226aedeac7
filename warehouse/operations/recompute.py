"""Replacing the parts whose inputs have changed."""

from warehouse.analyses.burden import stored as burden
from warehouse.analyses.incidence import stored as incidence
from warehouse.analyses.models import stored as models
from warehouse.analyses.nowcasts import stored as nowcasts
from warehouse.analyses.parts import Inputs, forget, remember
from warehouse.analyses.sex_ratios import stored as sex_ratios
from warehouse.analyses.signals import stored as signals
from warehouse.analyses.thresholds import stored as thresholds
from warehouse.store.database import Connection

# Each has RESULT, parts, delete and compute.
ANALYSES = (incidence, thresholds, signals, nowcasts, sex_ratios, burden, models)


def update(connection: Connection, reader: Connection, run_id: int, *, full: bool) -> int:
    """Returns how many parts were recomputed or removed."""
    inputs, changed = Inputs(reader), 0
    for result in ANALYSES:
        stored = reader.execute(
            f"select result, subject, period, fingerprint from result_inputs where result = '{result.RESULT}'"
        )
        fingerprints = {row[:3]: row[3] for row in stored.fetchall()}
        current = list(result.parts(inputs))
        stale = [part for part in current if full or fingerprints.get(part.key) != part.fingerprint]
        gone = fingerprints.keys() - {part.key for part in current}
        if is_emptied := full and result is not models:
            connection.execute(f"delete from {result.RESULT}")
        for _, subject, period in gone if is_emptied else gone | (fingerprints.keys() & {part.key for part in stale}):
            result.delete(connection, inputs, subject, period)
        forget(connection, gone)
        if stale:
            result.compute(connection, inputs, stale)
            remember(connection, stale, run_id)
        changed += len(stale) + len(gone)
    return changed
