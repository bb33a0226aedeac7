"""Age-spline models of a study's patients."""

from warehouse.analyses.analysis import Analysis

TABLES = ("model_fits", "model_terms", "model_age_curves", "model_comparisons")
# A fit's row is the record that it was asked for, so a refresh deletes nothing: storing the new fit replaces it.
ANALYSIS = Analysis(__name__, tables=dict.fromkeys(TABLES), published=TABLES)
