"""Commands to begin with."""

from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import Warehouse
from warehouse.cli.app import Format, Formats, command
from warehouse.cli.console import harmless
from warehouse.cli.output import show_frame
from warehouse.messages import db_option, log

_NEXT = """
All of this is synthetic. The ratio method should land near the true total; expansion overshoots, because the
sentinels are volunteers and larger than average. The input files and a bulletin, report.html, are in {folder}.

Try next:
  teiten status{db}
  teiten incidence --disease influenza --from 2015-W05 --by region{db}
  teiten sql "from representativeness"{db}
  teiten sex-ratio --disease influenza --from 2009/10 --versus-from 2004/05{db}
  teiten burden --study three_cities --syndrome sari{db}
  teiten regress --study cohort --outcome infection --constrained{db}

Early warning:
  Where do the levels lie?   teiten thresholds --disease influenza --season 2014/15 --region JP{db}
  Is this week unusual?      teiten signals{db}
  What is still to come in?  teiten nowcast --disease rsv_infection --region Nagano{db}

Keep your own data in another warehouse, with --db."""


@command
def demo(
    db: Warehouse,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where the input files go.")] = Path("teiten-demo"),
    style: Format = Formats.table,
) -> None:
    """Try teiten on a synthetic nation whose true total is known."""
    headline = db.demo(folder)
    if style == Formats.table:
        print("\nInfluenza in a synthetic Japan, 2015\n")
    show_frame(headline, style)
    if style == Formats.table:
        print(harmless(_NEXT.format(folder=folder, db=db_option(db.path))))


@command
def init(
    db: Warehouse,
    weeks: Annotated[str | None, typer.Option(help="iso (from Monday; the default) or mmwr (from Sunday).")] = None,
    season_start: Annotated[
        int | None, typer.Option(metavar="WEEK", help="A season's first week; else 36. In the south, try 1 or 10.")
    ] = None,
    min_completeness: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="A week is open until this share of the usual number has reported; else 0.5."
        ),
    ] = None,
) -> None:
    """Create the warehouse, or bring it up to date with this release."""
    db.init(weeks=weeks, season_start=season_start, min_completeness=min_completeness)
    log.info(f"{db.path} is ready.")
