"""Commands that bring data in."""

from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import OUTCOME_COLUMNS, Warehouse
from warehouse.cli.app import Format, Formats, command
from warehouse.cli.console import harmless
from warehouse.cli.output import show, show_frame
from warehouse.errors import TeitenError
from warehouse.ingest.outcome import raise_if_refused
from warehouse.messages import log
from warehouse.operations import status as checks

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
        print(
            harmless(_NEXT.format(folder=folder, db="" if db.path == Path("teiten.duckdb") else f' --db "{db.path}"'))
        )


@command
def init(
    db: Warehouse,
    weeks: Annotated[str | None, typer.Option(help="iso (from Monday; the default) or mmwr (from Sunday).")] = None,
) -> None:
    """Create the warehouse, or bring it up to date with this release."""
    db.init(weeks=weeks)
    log.info(f"{db.path} is ready.")


def _pairs(texts: list[str] | None, option: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        # Their text may hold an equals sign, as in >=80; our names never do.
        left, sign, right = text.rpartition("=") if option == "--map" else text.partition("=")
        if not sign or not left.strip():
            raise TeitenError(f'{option} takes {form}, not "{text}".')
        if pairs.setdefault(left.strip(), right.strip()) != right.strip():
            raise TeitenError(f'{option} gives "{left}" twice. Give it once.')
    return pairs


@command
def load(
    db: Warehouse,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    layout: Annotated[
        str | None, typer.Option("--as", metavar="LAYOUT", help="The layout, if the header misleads.")
    ] = None,
    issued: Annotated[
        str | None, typer.Option(metavar="DATE", help="Issue date; else the file's own, else today.")
    ] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="THEIRS=OURS",
            help="Rename a column, ignore it (THEIRS=), or translate a value (COLUMN:THEIRS=OURS).",
        ),
    ] = None,
    constants: Annotated[
        list[str] | None, typer.Option("--set", metavar="COLUMN=VALUE", help="Give a column that the file lacks.")
    ] = None,
    regions: Annotated[
        list[str] | None,
        typer.Option("--add-region", metavar="CODE=NAME", help="Define a top region along with the load."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Read only this sheet of a workbook.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The text's encoding, if it is not detected.")] = None,
    decimal: Annotated[str | None, typer.Option(help="point or comma, for numbers like 1.234.")] = None,
    dates: Annotated[str | None, typer.Option(help="day-first or month-first, for dates like 01/02/2015.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check everything, show how it was read, store nothing.")
    ] = False,
    style: Format = Formats.table,
) -> None:
    """Check files or folders, and store those without a problem."""
    outcomes = db._load(
        paths,
        issued,
        _pairs(mapping, "--map", "THEIRS=OURS"),
        _pairs(constants, "--set", "COLUMN=VALUE"),
        _pairs(regions, "--add-region", "CODE=NAME"),
        dry_run,
        {"layout": layout, "sheet": sheet, "encoding": encoding, "decimal": decimal, "dates": dates},
    )
    names = [*OUTCOME_COLUMNS, *("note", "preview") * (dry_run and style != Formats.table)]
    if any(outcome.outcome != "refused" for outcome in outcomes):
        show(names, ([getattr(outcome, name) for name in names] for outcome in outcomes), style)
    for outcome in outcomes:
        if outcome.preview and style == Formats.table:
            print(f"\n{harmless(outcome.note or '')}\n")
            show(list(outcome.preview[0]), (list(row.values()) for row in outcome.preview), style)
    raise_if_refused(outcomes)


@command
def loads(db: Warehouse, style: Format = Formats.table) -> None:
    """List the loads."""
    brief = "load_id, file_name, layout, row_count, issued, loaded_at, retracted_at"
    with db._session.open() as connection:
        result = connection.execute(f"select {brief if style == Formats.table else '*'} from loads order by load_id")
        show([field[0] for field in result.description], result.fetchall(), style)


@command
def retract(db: Warehouse, load_id: Annotated[int, typer.Argument(metavar="ID", help="From teiten loads.")]) -> None:
    """Stop a load from counting; what it replaced counts again."""
    db.retract(load_id)


@command
def link(
    db: Warehouse,
    review: Annotated[
        Path | None, typer.Option(help="The .xlsx or .csv for doubtful matches; else links-to-review.xlsx.")
    ] = None,
    style: Format = Formats.table,
) -> None:
    """Find the roster's sentinels in the survey, by name and address."""
    show_frame(db.link(review=review), style)


@command
def status(db: Warehouse, style: Format = Formats.table) -> None:
    """Show the state of the data, and what needs attention."""
    with db._session.open() as connection:
        show(checks.COLUMNS, checks.findings(connection), style)
