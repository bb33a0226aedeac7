"""Laboratory-adjusted burden from a study's cases."""

from warehouse.analyses.analysis import Analysis

ANALYSIS = Analysis(__name__, tables={"burden_estimates": "study, ''"}, published=("burden_estimates",))
