"""The model tables: one part for each fit that was asked for. A refresh fits it again when its data change."""

from collections.abc import Iterator

from analytics.errors import AnalysisError
from warehouse.analyses.parts import Inputs, Part
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store.database import Connection, scalar
from warehouse.store.sqltext import literal

RESULT = "model_fits"


def part_of(inputs: Inputs, name: str, study: str) -> Part:
    loads = [*inputs.loads_of_study("loaded_cases", study), *inputs.loads("regions", "circulation")]
    return inputs.part(RESULT, name, "", loads=loads, facts=None)


def parts(inputs: Inputs) -> Iterator[Part]:
    for name, study in inputs.connection.execute("select fit, study from model_fits").fetchall():
        yield part_of(inputs, name, study)


def delete(_connection: Connection, _inputs: Inputs, _subject: str, _label: str) -> None:
    """A fit's row is the record that it was asked for, so storing the new fit replaces it instead."""


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    from warehouse.analyses.models.model import Model

    for part in stale:
        log.debug(f"Fitting {part.subject}")
        model = Model.from_json(
            scalar(inputs.connection, f"select options from model_fits where fit = {literal(part.subject)}")
        )
        try:
            model.store(connection, model.fit(inputs.connection))
        except (TeitenError, AnalysisError) as error:
            log.warning(f"{model.name} can no longer be fitted. {error}")
            model.store(connection, str(error))
