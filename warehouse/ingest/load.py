"""Loading files: each whole or not at all, reference layouts first."""

import csv
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.dimensions.weeks import calendar_of
from warehouse.ingest import files, rules, store, tables
from warehouse.ingest.batch import Batch, staged
from warehouse.ingest.files import Content
from warehouse.ingest.header import Table
from warehouse.ingest.layouts import LAYOUTS
from warehouse.ingest.options import Options
from warehouse.ingest.outcome import CHECKED, LOADED, REFUSED, UNCHANGED, Outcome
from warehouse.ingest.problems import InputError, quoted, refusal
from warehouse.messages import count, log, some
from warehouse.store.database import Connection, column, transaction
from warehouse.store.loads import DEMO_PREFIX, Load, is_demo
from warehouse.store.sqltext import literal

_PREVIEW_ROWS = 5
# Besides InputError, what unforeseen content can raise. Unlike a full disk, it must not hold back the other files.
_OF_THE_FILE = (
    InputError,
    ValueError,
    LookupError,
    ArithmeticError,
    csv.Error,
    duckdb.DataError,
    duckdb.IntegrityError,
)


@dataclass
class _Piece:
    """The tables of one layout in one file or archive member."""

    content: Content
    tables: list[Table]
    options: Options

    @property
    def layout(self) -> str:
        return self.tables[0].layout.name

    @property
    def rank(self) -> int:
        return list(LAYOUTS).index(self.layout)


@dataclass
class Loader:
    connection: Connection
    options: Options
    dry_run: bool = False
    # An inbox keeps its files, so whatever was loaded from it once, even if retracted since, is left alone.
    only_new: bool = False
    outcomes: list[Outcome] = field(default_factory=list)

    def load(self, paths: Iterable[Path], new_regions: Mapping[str, str] | None = None) -> list[Outcome]:
        with tempfile.TemporaryDirectory(prefix="teiten-") as name:
            folder = Path(name)
            found = [pieces for path in paths if (pieces := self._find(path, folder))]
            found.sort(key=lambda pieces: pieces[0].rank)
            if found and is_demo(self.connection) and not found[0][0].content.name.startswith(DEMO_PREFIX):
                log.warning(
                    "This warehouse holds the demo's synthetic data, which will mix with yours. Use another --db."
                )
            if found and new_regions:
                found[0][:0] = self._region_pieces(new_regions, folder)
            # A dry run does all the work, so that one file can rely on another, and then takes it back.
            if self.dry_run:
                self.connection.execute("begin")
            try:
                for number, pieces in enumerate(found, 1):
                    log.debug(f"Loading {pieces[-1].content.name} ({number} of {len(found)})")
                    self._load_file(pieces, folder)
                loaded = [outcome for outcome in self.outcomes if outcome.load_id and outcome.outcome != UNCHANGED]
                if ids := ", ".join(str(each.load_id) for each in loaded if each.layout == "reports"):
                    warn_of_unknown_sentinels(self.connection, f"loaded_report_totals where load_id in ({ids})")
            finally:
                if self.dry_run:
                    self.connection.execute("rollback")
        return self.outcomes

    def _region_pieces(self, names: Mapping[str, str], folder: Path) -> list[_Piece]:
        known = column(self.connection, "select region from regions")
        if not (new := [(code, name) for code, name in names.items() if code not in known]):
            return []
        path = folder / "--add-region"
        with path.open("w", encoding="utf-8", newline="") as text:
            csv.writer(text).writerows([("region", "name"), *new])
        [content] = files.contents(path, folder)
        return [_Piece(content, tables.find(content, Options(), calendar_of(self.connection), folder), Options())]

    def _earlier(self, content: Content) -> dict[str, tuple[int, date] | None]:
        """By layout, the load that this content already is; None if it was retracted and may be loaded again."""
        same = "" if self.only_new else f"and options = {literal(self.options.meaning)}"
        rows = self.connection.execute(
            f"select layout, load_id, issued, retracted_at is null from loads"
            f" where content_hash = {literal(content.digest)} {same} order by retracted_at nulls last"
        ).fetchall()
        return {
            layout: (load_id, issued) if stands or self.only_new else None for layout, load_id, issued, stands in rows
        }

    def _unchanged(self, content: Content, layout: str, load_id: int, issued: date) -> Outcome:
        if self.options.issued not in (None, issued):
            log.warning(f"{content.name} is load {load_id}, issued {issued}. To change that date, retract it first.")
        return Outcome(content.name, UNCHANGED, layout, load_id, issued=issued)

    def _find(self, path: Path, folder: Path) -> list[_Piece]:
        pieces, unchanged = [], []
        try:
            for content in files.contents(path, folder):
                earlier = self._earlier(content)
                if earlier and all(earlier.values()) and self.options.layout in (None, *earlier):
                    unchanged += [self._unchanged(content, layout, *load) for layout, load in earlier.items() if load]
                    continue
                found = tables.find(content, self.options, calendar_of(self.connection), folder)
                for layout in dict.fromkeys(table.layout.name for table in found):
                    pieces.append(
                        _Piece(content, [table for table in found if table.layout.name == layout], self.options)
                    )
        except OSError as error:
            self.outcomes.append(Outcome(path.name, REFUSED, note=f"{path.name}: it cannot be read. {error.strerror}."))
            return []
        except _OF_THE_FILE as error:
            self.outcomes.append(Outcome(path.name, REFUSED, note=_reason(path.name, error)))
            return []
        self.outcomes += unchanged
        return sorted(pieces, key=lambda piece: piece.rank)

    def _load_file(self, pieces: Sequence[_Piece], folder: Path) -> None:
        try:
            with nullcontext() if self.dry_run else transaction(self.connection):
                outcomes = [self._load_piece(piece, folder) for piece in pieces]
        except _OF_THE_FILE as error:
            name = pieces[-1].content.name.split("/")[0]
            outcomes = [Outcome(name, REFUSED, pieces[-1].layout, note=_reason(name, error))]
        self.outcomes += outcomes

    def _load_piece(self, piece: _Piece, folder: Path) -> Outcome:
        content = piece.content
        if earlier := self._earlier(content).get(piece.layout):
            return self._unchanged(content, piece.layout, *earlier)
        with staged(self.connection, piece.tables, piece.options, folder) as batch:
            row_count = sum(part.rows for part in batch.parts)
            if not row_count and not batch.problems:
                raise refusal(content.name, "the file has a header but is empty below it. Export it again.")
            preview = _preview(batch) if self.dry_run else []
            rules.apply(batch, self.connection)
            if batch.problems:
                raise InputError(batch.problems)
            _tell_what_was_left(batch)
            load = Load(content.name, content.digest, piece.layout, piece.options.meaning, row_count, *_issued(piece))
            load_id = store.write(self.connection, batch, load)
        if self.dry_run:
            note = "\n".join(map(_description, piece.tables))
            return Outcome(content.name, CHECKED, piece.layout, load_id, row_count, load.issued, note, preview)
        return Outcome(content.name, LOADED, piece.layout, load_id, row_count, load.issued)


def _reason(name: str, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"{name}: teiten could not read it ({error!r}). Save it as a plain CSV file, and report this fault."


def _issued(piece: _Piece) -> tuple[date, str]:
    printed = {table.issued for table in piece.tables if table.issued}
    if piece.options.issued:
        return piece.options.issued, "option"
    if len(printed) > 1:
        raise refusal(
            piece.content.name, "its sheets have different issue dates. Load each with --sheet, or give --issued."
        )
    return (printed.pop(), "file") if printed else (date.today(), "load")


def _tell_what_was_left(batch: Batch) -> None:
    for part in batch.parts:
        table = part.table
        ignored = [
            quoted(table.names[index].strip()) if table.names[index].strip() else f"number {index + 1} (no name)"
            for index in table.ignored
            if table.names[index].strip() or any(table.sample(index))
        ]
        if ignored and table.layout.name != "links":  # The file to review has columns that are only for the eye.
            log.warning(f"{table.grid.name}: ignored {count(len(ignored), 'column')}: {some(ignored, 30)}.")
        if skipped := sorted(part.body.skipped):
            log.warning(f"{table.grid.name}: passed over as a total, heading or note: line {some(skipped)}.")
        if table.scale > 1:
            log.info(f"{table.grid.name}: the figures are in units of {table.scale:,} persons, and were multiplied.")
        # Other languages' encodings can pass for these.
        if guessed := {"cp1252": "Windows-1252", "euc_jp": "EUC-JP"}.get(table.grid.form.split()[0]):
            log.info(f"{table.grid.name}: read as {guessed}. If names look wrong, retract it and give --encoding.")


def _description(table: Table) -> str:
    read = [f"{quoted(table.names[index])} as {name}" for name, index in table.columns.items()]
    read += [f"{quoted(table.names[index])} as {' '.join(cell.values())}" for index, cell in table.across.items()]
    read += [f"{name} set to {quoted(value)}" for name, value in table.constants.items()]
    header = f", header in line {table.line}" if table.line else ""
    return f"{table.grid.name}: {table.layout.name}; {table.grid.form}{header}; {', '.join(read)}."


def _preview(batch: Batch) -> list[dict[str, Any]]:
    names = [item.name for item in batch.layout.columns if batch.has(item.name)]
    shown = ", ".join(
        f"if({name} > 100, printf('%d-W%02d', {name} // 100, {name} % 100), {name}::varchar)"
        if batch.layout[name].kind in ("week", "day_in_week")
        else name
        for name in names
    )
    rows = batch.scratch.execute(f"select {shown} from {batch.rows} order by position limit {_PREVIEW_ROWS}").fetchall()
    return [dict(zip(names, row, strict=True)) for row in rows]
