"""Commands that estimate incidence."""

from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import AsOf, Format, Formats, command
from warehouse.cli.options import FROM, Ages, End, Level, Region
from warehouse.cli.output import show_frame


@command
def incidence(
    db: Warehouse,
    disease: Annotated[str, typer.Option(help="A code or name.")],
    start: Annotated[str, FROM],
    end: End = None,
    region: Region = None,
    by: Annotated[list[str] | None, typer.Option(help="Any of week,region,sex,age_group.")] = None,
    ages: Ages = None,
    method: Annotated[str, typer.Option(help="ratio, expansion, both of those, or power.")] = "both",
    interval: Annotated[str, typer.Option(help="published or pooled: which goes in lower and upper.")] = "published",
    separate_types: Annotated[
        bool, typer.Option("--separate-types", help="Expansion on five types, not four.")
    ] = False,
    level: Level = 0.95,
    fill_late: Annotated[
        bool, typer.Option("--fill-late", help="The estimate to expect once the late sentinels are in.")
    ] = False,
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
        fill_late=fill_late,
        as_of=as_of,
    )
    domains = [name for name in ("sex", "age_group") if (rows[name] != "all").any()]
    figures = ["estimate", "se", "lower", "upper", "rate_per_1000", "reported_cases", "sentinels", "note"]
    show_frame(rows, style, ["period", "region", *domains, "method", *figures])


@command
def explain(
    db: Warehouse,
    disease: Annotated[str, typer.Option(help="A code or name.")],
    start: Annotated[str, FROM],
    end: End = None,
    region: Region = None,
    method: Annotated[str, typer.Option(help="ratio, expansion or power.")] = "ratio",
    as_of: AsOf = None,
    style: Format = Formats.table,
) -> None:
    """Show the strata behind an estimate, the rule applied to each, and the files that it came from."""
    show_frame(db.explain(disease, start, end, region=region, method=method, as_of=as_of), style)
