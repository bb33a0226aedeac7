"""What goes out to BI tools. Nothing here has a row about one institution or one patient."""

# In these a plain sum is right. A public copy has only them, bi_info and the dimensions.
FIGURES = ("bi_weekly_totals", "bi_weekly_regions", "bi_weekly_ages", "bi_seasons")
BI = (*FIGURES, "bi_info")
DIMENSIONS = ("regions", "diseases", "institution_types", "age_groups", "alert_levels", "weeks")
RELATIONS = (
    *BI,
    "incidence_estimates",
    "method_comparison",
    "claims_check",
    "area_weekly",
    "area_rates",
    "lab_weekly",
    "alerts",
    "reporting_completeness",
    "representativeness",
    "thresholds",
    "weekly_levels",
    "season_course",
    "signals",
    "ranked_alarms",
    "signal_counts",
    "nowcasts",
    "exclusions",
    "sex_ratios",
    "burden_estimates",
    "model_fits",
    "model_terms",
    "model_age_curves",
    "model_comparisons",
    *DIMENSIONS,
)
# A season's rows in these rest on no other season's results, and on no reports outside the calendar years that it
# touches. So a publish reads only the seasons in which something has changed.
SEASONAL = (*FIGURES, "area_weekly", "area_rates", "alerts", "reporting_completeness", "weekly_levels", "season_course")
