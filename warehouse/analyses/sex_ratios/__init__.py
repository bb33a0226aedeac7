"""Male-to-female morbidity ratios from reports or from a study."""

from warehouse.analyses.analysis import Analysis

ANALYSIS = Analysis(__name__, tables={"sex_ratios": "disease, year::varchar"}, published=("sex_ratios",))
