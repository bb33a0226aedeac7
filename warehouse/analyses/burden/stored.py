"""`burden_estimates`: one part for each study."""

from collections.abc import Iterator

import pandas as pd

from analytics.errors import AnalysisError
from warehouse.analyses.parts import Inputs, Part
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store.database import Connection, column
from warehouse.store.rows import append
from warehouse.store.sqltext import literal

RESULT = "burden_estimates"


def parts(inputs: Inputs) -> Iterator[Part]:
    ili = sorted({load_id for (disease, _), ids in inputs.weekly_loads.items() if disease == "ili" for load_id in ids})
    shared = [
        *inputs.loads("regions", "populations"),
        *(load_id for load_id in inputs.loads("area_reports") if load_id in ili),
    ]
    for study in column(inputs.connection, "select distinct study from cases where syndrome is not null"):
        own = [
            load_id
            for table in ("loaded_cases", "loaded_care_surveys")
            for load_id in inputs.loads_of_study(table, study)
        ]
        yield inputs.part(RESULT, study, "", loads=[*own, *shared], facts=None)


def delete(connection: Connection, _inputs: Inputs, subject: str, _label: str) -> None:
    connection.execute(f"delete from {RESULT} where study = {literal(subject)}")


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    from warehouse.analyses.burden.query import burden

    for part in stale:
        log.debug(f"Estimating the burden in {part.subject}")
        syndromes = f"""select distinct syndrome from cases
            where study = {literal(part.subject)} and syndrome is not null order by all"""
        for syndrome in column(inputs.connection, syndromes):
            try:
                rows = burden(inputs.connection, part.subject, syndrome)
            except (TeitenError, AnalysisError) as error:
                rows = pd.DataFrame({"age_group": ["all"], "note": [str(error)]})
            append(connection, RESULT, rows.assign(study=part.subject, syndrome=syndrome))
