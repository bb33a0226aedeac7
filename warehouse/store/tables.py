"""The tables, defined once. A change here needs a migration.

Keys are stated in each comment and checked set-wise before a write. They are not constraints: an index makes a
large load several times slower, and DuckDB cannot alter a table that a foreign key points to.
"""

from typing import Any

from sqlalchemy import ARRAY, BigInteger, Boolean, Column, Date, DateTime, Double, Integer, MetaData, String, Table

from warehouse.store.glossary import GLOSSARY

metadata = MetaData()


def _table(table_name: str, comment: str, required: dict[str, Any], /, **nullable: Any) -> None:
    columns = [
        Column(name, kind, nullable=name in nullable, comment=GLOSSARY[name])
        for name, kind in (required | nullable).items()
    ]
    Table(table_name, metadata, *columns, comment=comment)


def _loaded(layout: str, row: str, required: dict[str, Any], /, **nullable: Any) -> None:
    _table(f"loaded_{layout}", f"One row per load and {row}.", {"load_id": Integer} | required, **nullable)


def _text(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), String)


def _doubles(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), Double)


# Bookkeeping

_table("settings", "One row per setting of this warehouse.", _text("setting value"))
_table(
    "weeks",
    "One row per week from 1900 to 2099, in this warehouse's week system.",
    {"period": String, "start_date": Date, "end_date": Date, "year": Integer, "week": Integer, "season": String},
)
_table(
    "age_groups",
    "One row per age group that was seeded, loaded or formed for a result.",
    {"age_group": String, "from_months": Integer},
    to_months=Integer,
)
_table(
    "loads",
    "One row per load: the rows of one layout from one file.",
    {"load_id": Integer}
    | _text("file_name content_hash layout options")
    | {"row_count": BigInteger, "loaded_at": DateTime, "issued": Date, "issued_from": String},
    retracted_at=DateTime,
)
_table(
    "load_weeks",
    "One row per load of reports or area reports, disease and week in it.",
    {"load_id": Integer, "disease": String, "start_date": Date},
)
_table(
    "reporters",
    "One row per identifier used in report files: a sentinel's or an institution's, with its first load.",
    {"reporter_key": Integer, "load_id": Integer},
    **_text("sentinel_id institution_id"),
)
_table("cells", "One row per sex and age group that reports may use.", {"cell": Integer} | _text("sex age_group"))

# Input, every issue of it

_NAMES = _text("name local_name aliases")
_STRATUM = {"survey_year": Integer, "region": String, "institution_type": String}
_REPORT = {"reporter_key": Integer, "disease": String, "start_date": Date}

_loaded("regions", "region", _text("region"), parent=String, **_NAMES)
_loaded("institution_types", "institution type", _text("institution_type"), expansion_group=String, **_NAMES)
_loaded("diseases", "disease", _text("disease"), institution_types=String, **_NAMES)
_loaded(
    "alert_levels",
    "disease, region and first week",
    _text("disease region") | _doubles("start_level end_level"),
    advisory_level=Double,
    from_week=String,
)
_loaded(
    "institutions",
    "institution in a survey",
    _text("institution_id") | _STRATUM,
    outpatients=Double,
    **_text("name address"),
)
_loaded("strata", "stratum in a survey", _STRATUM | {"institutions": BigInteger}, outpatients=Double)
_loaded(
    "sentinels",
    "sentinel",
    _text("sentinel_id region institution_type"),
    **_text("name address institution_id"),
    active_from=Date,
    active_to=Date,
)
_loaded(
    "links",
    "sentinel, survey and candidate institution",
    {"sentinel_id": String, "survey_year": Integer, "institution_id": String, "decided_by": String},
    accept=Boolean,
    score=Double,
    **_text("sentinel_name sentinel_address candidate_name candidate_address"),
)
_loaded("reports", "reporter, disease, week and cell", _REPORT | {"cell": Integer, "has_total": Boolean}, cases=Integer)
_loaded("report_totals", "reporter, disease and week", _REPORT, cases=BigInteger)
_loaded(
    "area_reports",
    "region, disease, week, sex and age group",
    _text("region disease") | {"start_date": Date} | _text("sex age_group"),
    cases=BigInteger,
    sentinels=BigInteger,
    cases_per_sentinel=Double,
)
_loaded(
    "populations",
    "region, year, sex and age group",
    {"region": String, "year": Integer} | _text("sex age_group"),
    population=BigInteger,
)
_loaded(
    "claims",
    "disease, region and season",
    _text("disease region season") | {"patients": BigInteger, "coverage": Double},
    **_text("from_week to_week"),
)
_loaded(
    "vaccination",
    "disease, region, sex, age group and year",
    _text("disease region sex age_group") | _doubles("coverage efficacy"),
    year=Integer,
)
_loaded(
    "cases",
    "patient",
    _text("study region sex") | {"position": BigInteger},
    **_text("case_id syndrome lab_result"),
    onset_date=Date,
    age=Double,
    birth_year=Integer,
    **dict.fromkeys(("vaccinated", "antiviral", "underlying_condition", "prolonged_symptoms", "icu", "died"), Boolean),
    **_doubles("symptom_days hospital_days"),
)
_loaded(
    "care_surveys", "study and age group", _text("study age_group") | {"illnesses": BigInteger, "visits": BigInteger}
)
_loaded(
    "circulation",
    "region and year",
    {"region": String, "year": Integer} | _doubles("h1n1 h2n2 h3n2") | {"is_share": Boolean},
    specimens=BigInteger,
    intensity=Double,
)

# Results

_table(
    "refresh_runs",
    "One row per refresh that had work to do.",
    {"run_id": Integer, "started_at": DateTime, "version": String, "definition": String, "is_full": Boolean}
    | {"outcome": String, "load_ids": ARRAY(Integer)},
    finished_at=DateTime,
    note=String,
)
_table(
    "result_inputs",
    "One row per part of a result table (subject and period), with the loads it was computed from.",
    _text("result subject period fingerprint") | {"load_ids": ARRAY(Integer)},
    run_id=Integer,
)
_table(
    "incidence_estimates",
    "One row per disease, period, region, sex, age group and method: estimated cases at all institutions.",
    _text("disease period_type period") | {"start_date": Date, "end_date": Date} | _text("region sex age_group method"),
    **_doubles("estimate se lower upper pooled_lower pooled_upper"),
    **_doubles("rate_per_1000 rate_per_1000_lower rate_per_1000_upper"),
    reported_cases=BigInteger,
    sentinels=Integer,
    weeks=Integer,
    borrowed_share=Double,
    note=String,
)
_table(
    "sex_ratios",
    "One row per disease, year, region and age group: male-to-female morbidity ratios of reported cases.",
    {"disease": String, "year": Integer} | _text("region age_group"),
    **dict.fromkeys(("male_cases", "female_cases", "unknown_sex_cases"), BigInteger),
    **_doubles("male_population female_population ratio lower upper joint_lower joint_upper z p_value"),
    **_text("method note"),
)
_table(
    "burden_estimates",
    "One row per study, syndrome and age group: laboratory-adjusted H1N1pdm09 cases and rates.",
    _text("study syndrome age_group"),
    **dict.fromkeys(("cases", "tested", "positive"), BigInteger),
    **_doubles("estimate estimate_lower estimate_upper population rate_per_100000 lower upper"),
    note=String,
)
_table(
    "model_fits",
    "One row per fitted age-spline model.",
    _text("fit study response options") | {"constrained": Boolean},
    **_text("subtype link"),
    rows_used=BigInteger,
    rows_left_out=BigInteger,
    **_doubles("interaction_statistic interaction_p_value"),
    note=String,
)
_table(
    "model_terms",
    "One row per fit and term.",
    _text("fit term"),
    **_doubles("estimate se lower upper p_value odds_ratio odds_ratio_lower odds_ratio_upper"),
    note=String,
)
_table(
    "model_age_curves",
    "One row per fit and age: the fitted probability, or days, with its band.",
    {"fit": String, "age": Double},
    **_doubles("estimate lower upper"),
)
_table(
    "model_comparisons",
    "One row per fit and nested model, all on the same cases.",
    _text("fit model"),
    parameters=Integer,
    **_doubles("deviance aic"),
)
