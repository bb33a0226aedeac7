"""The analyses whose results a refresh stores, in the order in which it computes them."""

from warehouse.analyses import burden, incidence, models, nowcasts, sex_ratios, signals, thresholds

ANALYSES = (
    incidence.ANALYSIS,
    thresholds.ANALYSIS,
    signals.ANALYSIS,
    nowcasts.ANALYSIS,
    sex_ratios.ANALYSIS,
    burden.ANALYSIS,
    models.ANALYSIS,
)
# The tables that only a refresh writes.
RESULT_TABLES = frozenset(table for analysis in ANALYSES for table in analysis.tables)
