"""The application, the options that every command shares, and how errors end it."""

import functools
import gc
import inspect
import io
import os
import signal
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from warehouse.api import connect
from warehouse.cli import console
from warehouse.errors import LockedError, RefusedError, TeitenError
from warehouse.messages import log
from warehouse.store.location import DEFAULT_WAIT
from warehouse.version import __version__

FAILED, REFUSED, LOCKED = 1, 3, 4
_stopped_by = [signal.SIGINT]

app = typer.Typer(
    help="A warehouse for sentinel surveillance: weekly reports in, national estimates with intervals out.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Formats(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Format = Annotated[Formats, typer.Option("--format", help="CSV and JSON carry every column at full precision.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="Use only what had been issued by this day.")]
_Database = Annotated[Path | None, typer.Option("--db", help="The warehouse; else TEITEN_DB, else teiten.duckdb.")]
_SHARED = {
    "database": (_Database, None),
    "wait": (
        Annotated[float, typer.Option(envvar="TEITEN_WAIT", min=0, help="Seconds to wait for a locked warehouse.")],
        DEFAULT_WAIT,
    ),
    "memory_limit": (
        Annotated[str | None, typer.Option(help="DuckDB's memory; else TEITEN_MEMORY_LIMIT, else 1GB.")],
        None,
    ),
}


def _version(asked: bool) -> None:
    if asked:
        print(f"teiten {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    context: typer.Context,
    database: _Database = None,
    _: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the release.")] = False,
) -> None:
    context.obj = database


def _fail(message: str, code: int) -> NoReturn:
    log.error(message, extra={"fields": {"event": "finished", "exit_code": code}})
    raise typer.Exit(code) from None


def _stop(number: int, _frame: object) -> None:
    """As Ctrl-C does, so that scratch folders are removed on the way out."""
    _stopped_by.append(signal.Signals(number))
    raise KeyboardInterrupt


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Register a command whose first parameter is the warehouse."""

    @functools.wraps(function)
    def run(context: typer.Context, database: Path | None, wait: float, memory_limit: str | None, **given: Any) -> None:
        with console.attached(machine=given.get("log_format") == "json"):
            try:
                if database and context.obj and database != context.obj:
                    raise TeitenError("--db is given twice. Give it once.")
                function(connect(database or context.obj, wait=wait, memory_limit=memory_limit), **given)
            except TeitenError as error:
                code = {RefusedError: REFUSED, LockedError: LOCKED}.get(type(error), FAILED)
                _fail(str(error), code)
            except KeyboardInterrupt:
                number = _stopped_by[-1]
                _fail(f"Stopped by {number.name}. The step that was under way is undone.", 128 + number)

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    own = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in inspect.signature(function).parameters.values()
    ]
    shared = [keyword(name, annotation=kind, default=default) for name, (kind, default) in _SHARED.items()]
    parameters = [keyword("context", annotation=typer.Context), *own[1:], *shared]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return app.command(short_help=function.__doc__)(run)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Files and pipes get UTF-8 whatever the locale.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    # The matrices are small, and idle BLAS threads would spin on the cores that DuckDB needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The objects that the libraries bring last to the end, and Python would search them for garbage again and again.
    gc.set_threshold(100_000)
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), _stop)
    # Typer would take [1] in a query for a wildcard, and $$ for a variable.
    app(prog_name="teiten", windows_expand_args=False)
