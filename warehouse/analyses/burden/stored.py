"""`burden_estimates`: one partition for each study."""

from collections.abc import Iterator

import pandas as pd

from analytics.errors import AnalysisError
from analytics.notes import of_error
from warehouse.analyses.burden import ANALYSIS
from warehouse.analyses.partitions import Inputs, Partition
from warehouse.errors import TeitenError
from warehouse.messages import log
from warehouse.store.database import Connection, column
from warehouse.store.rows import append
from warehouse.store.sqltext import literal

RESULT = ANALYSIS.result


def partitions(inputs: Inputs) -> Iterator[Partition]:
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
        yield inputs.partition(RESULT, study, "", loads=[*own, *shared], facts=None)


def compute(connection: Connection, inputs: Inputs, stale: list[Partition]) -> None:
    from warehouse.analyses.burden.query import burden

    for partition in stale:
        log.debug(f"Estimating the burden in {partition.subject}")
        syndromes = f"""select distinct syndrome from cases
            where study = {literal(partition.subject)} and syndrome is not null order by all"""
        for syndrome in column(inputs.connection, syndromes):
            try:
                rows = burden(inputs.connection, partition.subject, syndrome)
            except (TeitenError, AnalysisError) as error:
                rows = pd.DataFrame({"age_group": ["all"], "note": [of_error(error)]})
            append(connection, RESULT, rows.assign(study=partition.subject, syndrome=syndrome))
