"""Stored sex ratios, burden and models."""

from sqlalchemy import BigInteger, Boolean, Double, Integer, String

from warehouse.store.tables.define import doubles, table, text

table(
    "sex_ratios",
    "One row per disease, year, region and age group: male-to-female morbidity ratios of reported cases.",
    {"disease": String, "year": Integer} | text("region age_group"),
    **dict.fromkeys(("male_cases", "female_cases", "unknown_sex_cases"), BigInteger),
    **doubles("male_population female_population ratio lower upper joint_lower joint_upper z p_value"),
    **text("method note"),
)
table(
    "burden_estimates",
    "One row per study, syndrome and age group: laboratory-adjusted H1N1pdm09 cases and rates.",
    text("study syndrome age_group"),
    **dict.fromkeys(("cases", "tested", "positive"), BigInteger),
    **doubles("estimate estimate_lower estimate_upper population rate_per_100000 lower upper"),
    note=String,
)
table(
    "model_fits",
    "One row per fitted age-spline model.",
    text("fit study response options") | {"constrained": Boolean},
    **text("subtype link"),
    rows_used=BigInteger,
    rows_left_out=BigInteger,
    **doubles("interaction_statistic interaction_p_value"),
    note=String,
)
table(
    "model_terms",
    "One row per fit and term.",
    text("fit term"),
    **doubles("estimate se lower upper p_value odds_ratio odds_ratio_lower odds_ratio_upper"),
    note=String,
)
table(
    "model_age_curves",
    "One row per fit and age: the fitted probability, or days, with its band.",
    {"fit": String, "age": Double},
    **doubles("estimate lower upper"),
)
table(
    "model_comparisons",
    "One row per fit and nested model, all on the same cases.",
    text("fit model"),
    parameters=Integer,
    **doubles("deviance aic"),
)
