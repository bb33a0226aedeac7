"""`incidence_estimates`: one part for each disease and year, with its weeks, and for each disease and season."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

from warehouse.analyses.incidence.estimator import Estimator, Request
from warehouse.analyses.incidence.network import Network, Surveys
from warehouse.analyses.incidence.table import to_frame
from warehouse.analyses.parts import Inputs, Part, row_digests
from warehouse.messages import log
from warehouse.store.database import Connection
from warehouse.store.rows import append
from warehouse.store.sqltext import literal, within

RESULT = "incidence_estimates"


@lru_cache(maxsize=1)
def _surveys(inputs: Inputs) -> Surveys:
    return Surveys(inputs.connection, inputs.regions)


def parts(inputs: Inputs) -> Iterator[Part]:
    reports = set(inputs.loads("reports"))
    if not reports:
        return
    surveys, populations = _surveys(inputs), inputs.populations
    frame, sentinels = (rows.assign(digest=row_digests(rows)) for rows in (surveys.frame, surveys.sentinels))
    beside = inputs.loads("regions", "institution_types", "diseases", "institutions", "strata", "sentinels", "links")
    for (disease, label), load_ids in inputs.weekly_loads.items():
        if not (own := [load_id for load_id in load_ids if load_id in reports]):
            continue
        period, facts, people = inputs.calendar.parse(label), [], []
        years = [inputs.calendar.number(day)[0] for day in (period.first, period.last)]
        for top in surveys.tops:
            in_force = [surveys.in_force(top, year) for year in years]
            strata, members = (rows[rows["survey_year"].isin(in_force)] for rows in (frame, sentinels))
            # An identifier first seen in a later load cannot have reported in these.
            members = members[members["load_id"] <= max(own)]
            tree = {
                region: parent for region, parent in inputs.regions.parents.items() if inputs.regions.top(region) == top
            }
            people += [source for region in tree for source in populations.provenance(region, years[0])]
            facts.append(
                (in_force, tree, [int(rows["digest"][rows["region"].isin(tree)].sum()) for rows in (strata, members)])
            )
        types = [(kind, surveys.groups[kind]) for kind in surveys.types[disease]]
        yield inputs.part(
            RESULT,
            disease,
            label,
            loads=own,
            facts=(facts, types, people),
            beside=[*beside, *(source[2] for source in people)],
        )


def delete(connection: Connection, inputs: Inputs, subject: str, label: str) -> None:
    period = inputs.calendar.parse(label)
    connection.execute(
        f"""delete from {RESULT} where disease = {literal(subject)}
        and (period_type = 'season') = {period.kind == "season"}
        and {within(period.first, period.last)}"""
    )


def compute(connection: Connection, inputs: Inputs, stale: list[Part]) -> None:
    for disease, same in groupby(sorted(stale, key=lambda part: part.subject), lambda part: part.subject):
        periods = [inputs.calendar.parse(part.period) for part in same]
        for top in _surveys(inputs).tops:
            network = Network(_surveys(inputs), disease, top)
            if network.sentinels.empty:
                continue
            request = Request(totals=network.regions[1:], broken_down=[top])
            estimator = Estimator(inputs.connection, network, inputs.populations, inputs.calendar, request)
            for period, pieces in estimator.estimate_all(periods):
                log.debug(f"Estimating {disease}, {period.label}")
                if pieces:
                    append(connection, RESULT, to_frame(pieces))
            estimator.close()
