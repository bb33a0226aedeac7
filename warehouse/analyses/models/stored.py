"""The model tables: one partition for each fit that was asked for. A refresh fits it again when its data change."""

from collections.abc import Iterator

from analytics.errors import AnalysisError
from analytics.notes import of_error
from warehouse.analyses.models import ANALYSIS
from warehouse.analyses.partitions import Inputs, Partition
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal

RESULT = ANALYSIS.result


def partition_of(inputs: Inputs, name: str, study: str) -> Partition:
    loads = [*inputs.loads_of_study("loaded_cases", study), *inputs.loads("regions", "circulation")]
    return inputs.partition(RESULT, name, "", loads=loads, facts=None)


def partitions(inputs: Inputs) -> Iterator[Partition]:
    for name, study in inputs.connection.execute("select fit, study from model_fits").fetchall():
        yield partition_of(inputs, name, study)


def compute(connection: Connection, inputs: Inputs, stale: list[Partition]) -> None:
    from warehouse.analyses.models.model import Model

    for partition in stale:
        log.debug(f"Fitting {partition.subject}")
        model = Model.from_json(
            scalar(inputs.connection, f"select options from model_fits where fit = {literal(partition.subject)}")
        )
        try:
            model.store(connection, model.fit(inputs.connection))
        except (TeitenError, AnalysisError) as error:
            log.warning(f"{model.name} can no longer be fitted. {error}")
            model.store(connection, of_error(error))
