"""Weeks whose count is unusually high."""

from warehouse.analyses.analysis import Analysis

ANALYSIS = Analysis(
    __name__, tables={"signals": "disease, period"}, published=("signals", "ranked_alarms", "signal_counts")
)
