"""From the pieces of one file, or of several that are alike, to loads: staged, checked and written."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from warehouse.dimensions import places
from warehouse.ingest.layouts.reports import REPORT_LAYOUTS
from warehouse.ingest.outcome import CHECKED, LOADED, Outcome
from warehouse.ingest.pipeline import preview
from warehouse.ingest.pipeline.pending_loads import ApartError, Piece, halves, keep_together
from warehouse.ingest.problems import InputError
from warehouse.ingest.validate import checks
from warehouse.ingest.validate.batch import Batch, staged
from warehouse.ingest.values.parsers import Parsers
from warehouse.ingest.write import insert, load_warnings, replacing
from warehouse.ingest.write.overlaps import Command, Meetings
from warehouse.messages import log
from warehouse.store.database import Connection
from warehouse.store.loads import Load, record


@contextmanager
def held_back() -> Iterator[list[logging.LogRecord]]:
    """Messages wait until the work that they speak of has succeeded. Progress gets through."""
    held: list[logging.LogRecord] = []

    def hold(message: logging.LogRecord) -> bool:
        held.extend([message] * (message.levelno > logging.DEBUG))
        return message.levelno <= logging.DEBUG

    log.filters.insert(0, hold)
    try:
        yield held
    finally:
        log.removeFilter(hold)
    for message in held:
        log.handle(message)


@dataclass
class Intake:
    connection: Connection
    folder: Path
    # By layout, the loads that its files replace.
    replaces: Mapping[str, list[int]]
    dry_run: bool

    def __post_init__(self) -> None:
        self.forget_codes()

    def forget_codes(self) -> None:
        """For when the regions, types or diseases may have changed."""
        self.parsers = Parsers(self.connection)

    def take(self, pieces: list[Piece], command: Command) -> list[Outcome]:
        """Raises InputError, perhaps after writing, or for several pieces ApartError, before it."""
        files = [piece.tables for piece in pieces]
        with held_back(), staged(files, pieces[0].options, self.parsers, self.folder) as batch:
            previews = preview.first_rows(batch) if self.dry_run else {}
            self._check(pieces, batch)
            parts = [[part] for part in batch.parts] if len(pieces) > 1 else [batch.parts]
            loads = [piece.as_load(own) for piece, own in zip(pieces, parts, strict=True)]
            first = self._write(batch, loads, command)
        if not batch.layout.weekly:
            self.forget_codes()
        outcomes = []
        for file, (piece, load) in enumerate(zip(pieces, loads, strict=True)):
            outcome = Outcome(load.file_name, LOADED, load.layout, first + file, load.row_count, load.issued)
            if self.dry_run:
                outcome.outcome, outcome.preview = CHECKED, previews[file]
                outcome.note = "\n".join(map(preview.description, piece.tables))
            outcomes.append(outcome)
        return outcomes

    def _check(self, pieces: list[Piece], batch: Batch) -> None:
        is_shared = len(pieces) > 1
        if is_shared:
            keep_together(pieces, batch)
        elif not batch.problems and (problem := pieces[0].problem(batch.parts)):
            raise InputError([problem])
        named = batch.values("region")  # A file of regions defines its own, and uses only their parents.
        places.register(self.connection, batch.values("parent") - named if batch.layout.name == "regions" else named)
        with held_back() as said:
            checks.apply(batch, self.connection)
            if is_shared and batch.problems:
                keep_together(pieces, batch)
            if is_shared and said:  # A rule speaks of one file.
                raise ApartError(halves(pieces))
        if batch.problems:
            raise InputError(batch.problems)

    def _write(self, batch: Batch, loads: list[Load], command: Command) -> int:
        connection, layout = self.connection, batch.layout
        for level, remark in (remark for part in batch.parts for remark in part.remarks):
            log.log(level, remark)
        first = record(connection, *loads)
        insert.write(connection, batch, first)
        if old := self.replaces.get(layout.name):
            replacing.replace(connection, loads[0].file_name, layout.name, [*range(first, first + len(loads))], old)
        if layout.name in REPORT_LAYOUTS:
            Meetings(connection, batch, first, command).settle()
            if batch.problems:
                raise InputError(batch.problems)
        else:
            load_warnings.of_revised_entries(connection, layout, loads[0], first)
        load_warnings.of_blanks(connection, layout, first)
        load_warnings.of_suppressed_counts(batch, loads)
        load_warnings.of_lacking_rows(connection, layout, first, command.load_ids)
        return first
