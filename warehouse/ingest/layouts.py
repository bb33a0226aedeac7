"""The input layouts: their columns, what each holds, and the other names it goes by."""

from dataclasses import dataclass, replace
from functools import cached_property

from warehouse.dimensions.text import fold


@dataclass(frozen=True)
class Column:
    name: str
    kind: str
    aliases: str = ""
    # Whether the file must have the column, and whether each row must fill it.
    required: bool = False
    filled: bool = False

    @property
    def needed(self) -> "Column":
        return replace(self, required=True, filled=True)

    @property
    def present(self) -> "Column":
        return replace(self, required=True)

    @property
    def complete(self) -> "Column":
        return replace(self, filled=True)

    def also(self, aliases: str) -> "Column":
        return replace(self, aliases=f"{self.aliases} {aliases}")


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[Column, ...]
    # `key` must be unique in a file. A later issue replaces all rows that share `unit`.
    key: tuple[str, ...]
    unit: tuple[str, ...] = ()
    # The figure that may be broken down by sex and age, down the rows or across the columns.
    measure: str | None = None

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @cached_property
    def names(self) -> dict[str, tuple[str, int]]:
        """From each folded spelling to our column and the spelling's rank, 0 being our own name."""
        return {
            fold(spelling): (column.name, rank)
            for column in self.columns
            for rank, spelling in reversed(list(enumerate([column.name, *column.aliases.split()])))
        }

    @property
    def weekly(self) -> bool:
        return "start_date" in self.key

    def lacking(self, found: set[str]) -> list[str]:
        missing = [column.name for column in self.columns if column.required and column.name not in found]
        if self.name == "reports" and not found & {"sentinel_id", "institution_id"}:
            missing.insert(0, "sentinel_id")
        return missing + (["week"] if self.weekly and not found & {"week", "date"} else [])


_REGION = Column(
    "region",
    "region",
    "region_code prefecture_code pref_code 都道府県コード 都道府県番号 地域コード"
    " prefecture pref prefecture_name region_name area 都道府県 都道府県名 県名 地域 地域名",
).needed
_CHECKED_REGION = Column("region", "region_if_known", "prefecture_code 都道府県コード prefecture 都道府県 都道府県名")
_TYPE = Column(
    "institution_type",
    "institution_type",
    "facility_type 医療機関種別 医療機関の種類 医療機関区分 施設種別 施設の種類 type 種別 種類",
).needed
_DISEASE = Column("disease", "disease", "disease_code disease_name 疾病 疾病名 疾患 疾患名 感染症 感染症名 病名").needed
_SENTINEL = Column("sentinel_id", "identifier", "sentinel_code sentinel_no sentinel site_id 定点ID 定点コード 定点番号")
_INSTITUTION = Column(
    "institution_id",
    "identifier",
    "institution_code facility_id facility_code 医療機関ID 医療機関コード 医療機関番号 施設ID 施設コード 施設番号",
)
_SURVEY = Column("survey_year", "year", "調査年 調査年次 year 年").needed
_YEAR = Column("year", "year", "iso_year epi_year 西暦（年） 西暦 報告年 年 年次 調査年 和暦")
_WHEN = (
    _YEAR.complete,
    Column(
        "week", "week", "iso_week epi_week epiweek year_week week_no week_number period 週 報告週 年週 週番号"
    ).complete,
    Column(
        "date", "day_in_week", "start_date week_start week_starting week_end week_ending 日付 年月日 週開始日"
    ).complete,
)
_SEX = Column("sex", "sex", "gender 性別 男女別 性 男女")
_AGE_GROUP = Column(
    "age_group", "age_group", "age_band age_class age_range 年齢階級 年齢群 年齢区分 年齢層 年齢5歳階級 age 年齢"
)
_CASES = Column("cases", "count", "case_count reported_cases 報告数 患者数 患者報告数 症例数 報告 count 件数").present
_OUTPATIENTS = Column(
    "outpatients", "amount", "outpatient_count outpatient_visits 外来患者数 外来患者延数 外来患者延べ数 外来数"
)
_NAME = Column("name", "text", "名称 名前")
_NAMES = (_NAME.present, Column("local_name", "text"), Column("aliases", "text"))
_PLACE = (
    _NAME.also("institution_name facility_name sentinel_name 医療機関名 医療機関名称 施設名 施設名称 定点名"),
    Column("address", "text", "住所 所在地"),
)
_STUDY = Column("study", "identifier", "study_id study_name 研究 研究名 調査名").needed
_CELL = ("sex", "age_group")


def _code(column: Column, kind: str) -> Column:
    return Column(column.name, kind, " ".join(column.aliases.split()[:1]) + " code コード").needed


def _broken_down(name: str, columns: tuple[Column, ...], unit: tuple[str, ...], measure: Column) -> Layout:
    return Layout(name, (*columns, _SEX, _AGE_GROUP, measure), (*unit, *_CELL), unit, measure.name)


# In the order of loading: each may refer to those before it.
LAYOUTS = {
    layout.name: layout
    for layout in (
        Layout(
            "regions",
            (
                _code(_REGION, "region_code").also("地域コード 地域"),
                *_NAMES,
                Column("parent", "parent", "parent_region parent_code 上位地域 親地域"),
            ),
            ("region",),
        ),
        Layout(
            "institution_types",
            (_code(_TYPE, "code").also("種別 施設種別"), *_NAMES, Column("expansion_group", "code")),
            ("institution_type",),
        ),
        Layout(
            "diseases",
            (_code(_DISEASE, "code").also("疾病 疾患"), *_NAMES, Column("institution_types", "institution_types")),
            ("disease",),
        ),
        Layout(
            "alert_levels",
            (
                _DISEASE,
                _REGION,
                Column("start_level", "number").needed,
                Column("end_level", "number").needed,
                Column("advisory_level", "number"),
                Column("from_week", "period"),
            ),
            ("disease", "region", "from_week"),
        ),
        Layout(
            "institutions",
            (_INSTITUTION.needed.also("id"), _SURVEY, _REGION, _TYPE, _OUTPATIENTS, *_PLACE),
            ("institution_id", "survey_year"),
        ),
        Layout(
            "strata",
            (
                _SURVEY,
                _REGION,
                _TYPE,
                Column("institutions", "count", "facilities 医療機関数 施設数").needed,
                _OUTPATIENTS,
            ),
            ("survey_year", "region", "institution_type"),
        ),
        Layout(
            "sentinels",
            (
                _SENTINEL.needed.also("id"),
                _REGION,
                _TYPE,
                *_PLACE,
                _INSTITUTION,
                Column("active_from", "first_day", "start_date from 開始日 指定日"),
                Column("active_to", "last_day", "end_date to 終了日 解除日"),
            ),
            ("sentinel_id",),
        ),
        Layout(
            "links",
            (_SENTINEL.needed, _SURVEY, _INSTITUTION.present, Column("accept", "flag", "採用").present),
            ("sentinel_id", "survey_year", "institution_id"),
        ),
        _broken_down(
            "populations",
            (_REGION, _YEAR.needed),
            ("region", "year"),
            Column("population", "persons", "pop 人口 総人口").present,
        ),
        _broken_down(
            "reports",
            (_SENTINEL.complete, _INSTITUTION.complete, _DISEASE, *_WHEN, _CHECKED_REGION),
            ("reporter", "disease", "start_date"),
            _CASES,
        ),
        _broken_down(
            "area_reports",
            (
                _REGION,
                _DISEASE,
                *_WHEN,
                Column("sentinels", "count", "reporting_sentinels 定点数 報告定点数"),
                Column("cases_per_sentinel", "number", "定当 定点当たり報告数 定点当り報告数"),
            ),
            ("region", "disease", "start_date"),
            _CASES,
        ),
        Layout(
            "claims",
            (
                _DISEASE,
                _REGION,
                Column("season", "season", "シーズン").needed,
                Column("patients", "count", "患者数").needed,
                Column("coverage", "share", "カバー率 捕捉率 電子化率").needed,
                Column("from_week", "week", "開始週"),
                Column("to_week", "week", "終了週"),
            ),
            ("disease", "region", "season"),
        ),
        Layout(
            "vaccination",
            (
                _DISEASE,
                _REGION,
                _SEX.needed,
                _AGE_GROUP,
                _YEAR,
                Column("coverage", "share", "接種率").needed,
                Column("efficacy", "share", "effectiveness 有効率").needed,
            ),
            ("disease", "region", "sex", "age_group", "year"),
        ),
        Layout(
            "cases",
            (
                _STUDY,
                Column("case_id", "identifier", "patient_id 症例ID 症例番号 患者ID id").complete,
                _REGION,
                Column("syndrome", "syndrome", "症候群 病型"),
                Column("onset_date", "date", "date_of_onset date_onset onset 発症日 発病日"),
                replace(_SEX, kind="patient_sex"),
                Column("age", "age", "age_years 年齢"),
                Column("age_months", "age_months", "age_in_months 月齢"),
                Column("birth_year", "birth_year", "year_of_birth 生年 出生年"),
                Column("lab_result", "lab_result", "subtype pcr_result test_result 検査結果 亜型"),
                Column("vaccinated", "flag", "ワクチン接種 接種歴"),
                Column("antiviral", "flag", "antivirals 抗ウイルス薬"),
                Column("underlying_condition", "flag", "underlying_conditions comorbidity 基礎疾患"),
                Column("prolonged_symptoms", "flag", "遷延症状"),
                Column("symptom_days", "number", "有症日数"),
                Column("hospital_days", "number", "length_of_stay 入院日数 在院日数"),
                Column("icu", "flag", "集中治療"),
                Column("died", "flag", "death dead 死亡"),
            ),
            ("study", "case_id"),
        ),
        Layout(
            "care_surveys",
            (
                _STUDY,
                _AGE_GROUP.needed,
                Column("illnesses", "count", "罹患数").needed,
                Column("visits", "count", "physician_visits 受診数").needed,
            ),
            ("study", "age_group"),
        ),
        Layout(
            "circulation",
            (
                _REGION,
                _YEAR.needed,
                Column("h1n1", "amount", "h1 a(h1n1)").needed,
                Column("h2n2", "amount", "h2 a(h2n2)"),
                Column("h3n2", "amount", "h3 a(h3n2)").needed,
                Column("specimens", "count", "検体数"),
                Column("intensity", "number"),
            ),
            ("region", "year"),
        ),
    )
}
