"""The command that loads files."""

from pathlib import Path
from typing import Annotated

import typer

from warehouse.api import OUTCOME_COLUMNS, Warehouse
from warehouse.cli.app import Format, Formats, command
from warehouse.cli.console import harmless
from warehouse.cli.output import show
from warehouse.errors import TeitenError
from warehouse.ingest.outcome import raise_if_refused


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
