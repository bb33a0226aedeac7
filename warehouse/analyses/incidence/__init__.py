"""Incidence from the warehouse: SQL adds up the reports, and `analytics.incidence` applies the formulas."""

from warehouse.analyses.analysis import Analysis

ANALYSIS = Analysis(
    __name__,
    tables={
        "incidence_estimates": "disease, if(period_type = 'week', period[:4], period)",
        "size_exponents": "disease, period",
    },
    published=("incidence_estimates", "method_comparison", "claims_check"),
)
