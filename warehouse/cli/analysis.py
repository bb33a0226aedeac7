"""Commands that answer questions."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import AsOf, Format, Formats, command
from warehouse.cli.output import show, show_frame
from warehouse.errors import TeitenError
from warehouse.operations import adhoc

_FROM = typer.Option("--from", metavar="WEEK", help="A week (2015-W05), year (2015) or season (2014/15).")
End = Annotated[
    str | None, typer.Option("--to", metavar="WEEK", help="The last week, year or season; else that of --from.")
]
Region = Annotated[str | None, typer.Option(help="A code or name; else the top region.")]
Ages = Annotated[str | None, typer.Option(help="Age groups, such as 0-4,5-14,15+.")]
Level = Annotated[float, typer.Option(help="Confidence level.")]
Study = Annotated[str, typer.Option(help="A study in the cases layout.")]


def _query_text(query: str | None, file: Path | None) -> str:
    if query and file:
        raise TeitenError("Give a query or --file, not both.")
    if query and query.lower().endswith(".sql") and len(query) < 250 and Path(query).is_file():
        file = Path(query)
    if file is None and query not in (None, "-"):
        return str(query)
    if file is None and sys.stdin.isatty() and query is None:
        return ""
    try:
        content = file.read_bytes() if file else sys.stdin.buffer.read()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise TeitenError(f"The query cannot be read as UTF-8 text. {error}") from None


@command
def sql(
    db: Warehouse,
    query: Annotated[
        str | None, typer.Argument(metavar="[QUERY]", help="SQL or a .sql file; else standard input.")
    ] = None,
    file: Annotated[Path | None, typer.Option("--file", "-f", help="Read the SQL from this file.")] = None,
    write: Annotated[
        bool, typer.Option("--write", help="Allow changes, such as tables and views of your own.")
    ] = False,
    as_of: AsOf = None,
    style: Format = Formats.table,
) -> None:
    """Run SQL on the warehouse."""
    text = _query_text(query, file)
    with (
        db._session.open(write=write, as_of=as_of) as connection,
        adhoc.executed(connection, text, None, as_of=as_of is not None) as result,
    ):
        rows = (row for batch in iter(lambda: result.fetchmany(10_000), []) for row in batch)
        show([field[0] for field in result.description], rows, style)


@command
def incidence(
    db: Warehouse,
    disease: Annotated[str, typer.Option(help="A code or name.")],
    start: Annotated[str, _FROM],
    end: End = None,
    region: Region = None,
    by: Annotated[list[str] | None, typer.Option(help="Any of week,region,sex,age_group.")] = None,
    ages: Ages = None,
    method: Annotated[str, typer.Option(help="ratio, expansion or both.")] = "both",
    interval: Annotated[str, typer.Option(help="published or pooled: which goes in lower and upper.")] = "published",
    separate_types: Annotated[
        bool, typer.Option("--separate-types", help="Expansion on five types, not four.")
    ] = False,
    level: Level = 0.95,
    as_of: AsOf = None,
    style: Format = Formats.table,
) -> None:
    """Estimate cases at all institutions, for any period and domain."""
    rows = db.incidence(
        disease,
        start,
        end,
        region=region,
        by=by or (),
        ages=ages,
        method=method,
        interval=interval,
        separate_types=separate_types,
        level=level,
        as_of=as_of,
    )
    domains = [name for name in ("sex", "age_group") if (rows[name] != "all").any()]
    figures = ["estimate", "se", "lower", "upper", "rate_per_1000", "reported_cases", "sentinels", "note"]
    show_frame(rows, style, ["period", "region", *domains, "method", *figures])


@command
def sex_ratio(
    db: Warehouse,
    disease: Annotated[str | None, typer.Option(help="A code or name.")] = None,
    start: Annotated[str | None, _FROM] = None,
    end: End = None,
    study: Annotated[str | None, typer.Option(help="Take the cases from a study instead.")] = None,
    region: Region = None,
    ages: Ages = None,
    versus_start: Annotated[
        str | None, typer.Option("--versus-from", metavar="WEEK", help="Compare with this period.")
    ] = None,
    versus_end: Annotated[str | None, typer.Option("--versus-to", metavar="WEEK", help="Its end.")] = None,
    versus_disease: Annotated[str | None, typer.Option(help="Compare with this disease.")] = None,
    null_ratio: Annotated[float, typer.Option(help="The ratio to test against.")] = 1.0,
    exact: Annotated[bool, typer.Option("--exact", help="Exact intervals and tests, for small counts.")] = False,
    vaccine_adjusted: Annotated[
        bool, typer.Option("--vaccine-adjusted", help="Add the ratio among susceptibles.")
    ] = False,
    level: Level = 0.95,
    as_of: AsOf = None,
    style: Format = Formats.table,
) -> None:
    """Male-to-female morbidity ratios by age group, with intervals and tests."""
    rows = db.sex_ratio(
        disease,
        start,
        end,
        study=study,
        region=region,
        ages=ages,
        versus_start=versus_start,
        versus_end=versus_end,
        versus_disease=versus_disease,
        null_ratio=null_ratio,
        exact=exact,
        vaccine_adjusted=vaccine_adjusted,
        level=level,
        as_of=as_of,
    )
    hidden = {"male_population", "female_population", "unknown_sex_cases", "method", "z_difference"}
    show_frame(rows, style, [name for name in rows.columns if name not in hidden])


@command
def burden(
    db: Warehouse,
    study: Study,
    syndrome: Annotated[str, typer.Option(help="death, sari or ili.")],
    ages: Annotated[str | None, typer.Option(help="Age groups; else 0-4,5-44,45-64,65+.")] = None,
    subtype: Annotated[str, typer.Option(help="h1n1pdm09, h1n1, h3n2 or b.")] = "h1n1pdm09",
    start: Annotated[str | None, _FROM] = None,
    end: End = None,
    interval: Annotated[
        str, typer.Option(help="default, or paper for the limits of the positive fraction alone.")
    ] = "default",
    level: Level = 0.95,
    style: Format = Formats.table,
) -> None:
    """Laboratory-adjusted cases and rates per 100,000."""
    rows = db.burden(study, syndrome, ages=ages, subtype=subtype, start=start, end=end, interval=interval, level=level)
    show_frame(rows, style, [name for name in rows.columns if not name.startswith("estimate_")])


@command
def imprinting(
    db: Warehouse,
    region: Annotated[str, typer.Option(help="A code or name.")],
    year: Annotated[int, typer.Option(help="The year in which people are seen.")],
    style: Format = Formats.table,
) -> None:
    """Probabilities of a first infection with each subtype, by birth year."""
    show_frame(db.imprinting(region, year), style)


@command
def regress(
    db: Warehouse,
    study: Study,
    outcome: Annotated[
        str, typer.Option(help="infection, prolonged_symptoms, icu, died, symptom_days or hospital_days.")
    ],
    subtype: Annotated[str | None, typer.Option(help="h1n1 or h3n2.")] = None,
    constrained: Annotated[bool, typer.Option("--constrained", help="Both subtypes, with shared effects.")] = False,
    same_subtype: Annotated[
        bool, typer.Option("--same-subtype", help="Only imprinting by the same subtype protects.")
    ] = False,
    without: Annotated[list[str] | None, typer.Option(help="Covariates to leave out.")] = None,
    seed: Annotated[int, typer.Option(help="For sharing out the negatives in a constrained fit.")] = 0,
    style: Format = Formats.table,
) -> None:
    """Fit the age-spline model of infection or severity, and store the fit."""
    terms = db.regress(
        study,
        outcome,
        subtype=subtype,
        constrained=constrained,
        same_subtype=same_subtype,
        without=without or (),
        seed=seed,
    )
    show_frame(terms, style, [name for name in terms.columns if terms[name].notna().any()])
