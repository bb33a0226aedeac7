"""What goes out to BI tools. Nothing here has a row about one institution or one patient."""

RELATIONS = (
    "incidence_estimates",
    "method_comparison",
    "claims_check",
    "area_weekly",
    "alerts",
    "reporting_completeness",
    "representativeness",
    "sex_ratios",
    "burden_estimates",
    "model_fits",
    "model_terms",
    "model_age_curves",
    "model_comparisons",
    "regions",
    "diseases",
    "institution_types",
    "age_groups",
    "alert_levels",
    "weeks",
)
