"""Loading files: each whole or not at all, reference layouts first."""

import csv
import gc
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby
from pathlib import Path

import duckdb

from warehouse.dimensions.sentinels import warn_of_unknown_sentinels
from warehouse.errors import TeitenError
from warehouse.ingest.detect import finder
from warehouse.ingest.options import Options
from warehouse.ingest.outcome import REFUSED, UNCHANGED, Outcome
from warehouse.ingest.pipeline import repeats
from warehouse.ingest.pipeline.pending_loads import ApartError, Piece, alike, halves, in_order
from warehouse.ingest.pipeline.stages import Intake, held_back
from warehouse.ingest.problems import InputError
from warehouse.ingest.read import files
from warehouse.ingest.read.files import Content
from warehouse.ingest.write import load_warnings, replacing
from warehouse.ingest.write.overlaps import Command
from warehouse.messages import log
from warehouse.store import builder
from warehouse.store.database import Connection, column, transaction
from warehouse.store.loads import DEMO_PREFIX, is_demo
from warehouse.store.scratch import scratch_folder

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
# A user who gives more known files than this is loading a folder again, and expects nothing of them.
_REPEATS_EXPLAINED = 20


@dataclass
class Loader:
    connection: Connection
    options: Options
    unpacker: files.Unpacker
    dry_run: bool = False
    # An inbox keeps its files, so whatever was loaded from it once, even if retracted since, is left alone.
    only_new: bool = False
    outcomes: list[Outcome] = field(default_factory=list)
    _repeats: list[tuple[str, repeats.Earlier, date | None]] = field(default_factory=list)
    _known: repeats.Known | None = None

    def load_if_known(self, paths: Iterable[Path]) -> list[Outcome] | None:
        """The outcomes, if every file is known unread. That takes no writing, and so no copy of the warehouse."""
        with self._at_work():
            try:
                for path in paths:
                    for content in self.unpacker.contents(path):
                        if not (known := self._known_unread(content)):
                            return None
                        self.outcomes += known
            except (OSError, *_OF_THE_FILE):
                return None
            self._sum_up()
        return self.outcomes

    @contextmanager
    def _at_work(self) -> Iterator[None]:
        with scratch_folder() as self._folder, _seldom_collecting():
            self._replaces = replacing.by_layout(self.connection, self.options.replaces)
            self._finder = finder.Finder(self.connection, self.options, self._folder)
            self._recipes = [*filter(None, [self._finder.named]), *self._finder.offered]
            yield

    def load(self, paths: Iterable[Path], new_regions: Mapping[str, str] | None = None) -> list[Outcome]:
        with self._at_work():
            self._find_and_load(paths, new_regions)
            builder.build(self.connection)
            self._sum_up()
        return self.outcomes

    def _find_and_load(self, paths: Iterable[Path], new_regions: Mapping[str, str] | None) -> None:
        found = in_order([pieces for path in paths if (pieces := self._find(path))])
        self._check_command(found)
        self._new_days = {
            piece.content.digest
            for pieces in found
            for piece in pieces
            if piece.options.days and not self._loads.find(piece.content, piece.layout, piece.options, None)
        }
        if found and new_regions:
            found[0][:0] = self._region_pieces(new_regions)
        self._intake = Intake(self.connection, self._folder, self._replaces, self.dry_run)
        self._load_all(found)

    def _check_command(self, found: list[list[Piece]]) -> None:
        if found and is_demo(self.connection) and not found[0][0].content.name.startswith(DEMO_PREFIX):
            log.warning("This warehouse holds the demo's synthetic data, which will mix with yours. Use another --db.")
        layouts = {piece.layout for pieces in found for piece in pieces}
        for layout, load_ids in self._replaces.items():
            if found and layout not in layouts:
                raise TeitenError(
                    f"Load {load_ids[0]} holds {layout}, so a file of {' or '.join(sorted(layouts))} cannot replace it."
                    ' "teiten loads" lists the loads.'
                )

    def _region_pieces(self, names: Mapping[str, str]) -> list[Piece]:
        known = column(self.connection, "select region from regions")
        if not (new := [(code, name) for code, name in names.items() if code not in known]):
            return []
        path = self._folder / "--add-region"
        with path.open("w", encoding="utf-8", newline="") as text:
            csv.writer(text).writerows([("region", "name"), *new])
        [content] = files.contents(path, self._folder)
        return [Piece(content, *finder.Finder(self.connection, Options(), self._folder).find(content))]

    @property
    def _loads(self) -> repeats.Known:
        self._known = self._known or repeats.Known(self.connection, self._recipes, only_new=self.only_new)
        return self._known

    def _unchanged(self, content: Content, load: repeats.Earlier, issued: date | None) -> Outcome:
        self._repeats.append((content.name, load, issued))
        return Outcome(content.name, UNCHANGED, load.layout, load.load_id, issued=load.issued)

    def _known_unread(self, content: Content) -> list[Outcome]:
        """The loads that this content already is, if that can be told without reading it."""
        options = self.options
        layouts = self._loads.layouts(content, options)
        if not layouts or options.replaces or options.recipe or options.layout not in (None, *layouts):
            return []
        if any(recipe.options.get("days") for recipe in self._finder.offered):  # It may have been loaded as weeks.
            options = replace(options, days=True)
        issued = options.issued or self._finder.named_issue(content)
        earlier = [self._loads.find(content, layout, options, issued) for layout in layouts]
        return [self._unchanged(content, load, options.issued) for load in earlier if load] if all(earlier) else []

    def _find(self, path: Path) -> list[Piece]:
        pieces, unchanged = [], []
        try:
            for content in self.unpacker.contents(path):
                if known := self._known_unread(content):
                    unchanged += known
                    continue
                found, options = self._finder.find(content)
                for layout in dict.fromkeys(table.layout.name for table in found):
                    own = [table for table in found if table.layout.name == layout]
                    pieces.append(Piece(content, own, repeats.for_layout(options, layout)))
        except OSError as error:
            self.outcomes.append(Outcome(path.name, REFUSED, note=f"{path.name}: it cannot be read. {error.strerror}."))
            return []
        except _OF_THE_FILE as error:
            self.outcomes.append(Outcome(path.name, REFUSED, note=_reason(path.name, error)))
            return []
        self.outcomes += unchanged
        return sorted(pieces, key=lambda piece: piece.rank)

    def _load_all(self, found: list[list[Piece]]) -> None:
        for is_single, run in groupby(found, lambda pieces: len(pieces) == 1):
            if is_single:
                for pieces in alike(piece for [piece] in run):
                    self._load_files(pieces)
            else:
                for pieces in run:
                    self._load_file(pieces)

    def _load_files(self, pieces: list[Piece]) -> None:
        """Several files of one piece each: all in one transaction or, failing that, fewer at a time."""
        if len(pieces) == 1:
            self._load_file(pieces)
            return
        runs = []
        try:
            with self._whole_or_not_at_all():
                self._take(pieces)
        except ApartError as apart:
            runs = apart.runs
        except _OF_THE_FILE:
            runs = halves(pieces)
        for run in runs:
            self._load_files(run)

    def _load_file(self, pieces: list[Piece]) -> None:
        """One file, which may be an archive or a workbook of many pieces."""
        try:
            with self._whole_or_not_at_all():
                waiting = list(alike(pieces))
                while waiting:
                    try:
                        self._take(waiting.pop(0))
                    except ApartError as apart:
                        waiting[:0] = apart.runs
        except _OF_THE_FILE as error:
            name = pieces[-1].content.name.split("/")[0]
            self.outcomes.append(Outcome(name, REFUSED, pieces[-1].layout, note=_reason(name, error)))

    @contextmanager
    def _whole_or_not_at_all(self) -> Iterator[None]:
        outcomes, repeated = len(self.outcomes), len(self._repeats)
        try:
            with held_back(), transaction(self.connection):
                yield
        except BaseException:
            del self.outcomes[outcomes:], self._repeats[repeated:]
            self._intake.forget_codes()
            self._known = None
            raise

    def _take(self, pieces: list[Piece]) -> None:
        """Runs of known pieces and of new ones go apart, which keeps the outcomes in the order of the files."""
        old = self._replaces.get(pieces[0].layout, [])
        known = [self._loads.find(each.content, each.layout, each.options, each.stated_issue, old) for each in pieces]
        if not any(known):
            log.debug(f"Loading {pieces[0].content.name}" + f" and {len(pieces) - 1:,} more" * (len(pieces) > 1))
            self.outcomes += self._intake.take(pieces, Command(self._load_ids(), self._new_days))
            self._known = None
        elif not all(known):
            runs = groupby(zip(pieces, known, strict=True), lambda pair: pair[1] is None)
            raise ApartError([[piece for piece, _ in run] for _, run in runs])
        for piece, load in zip(pieces, known, strict=True):
            if load:
                self.outcomes.append(self._unchanged(piece.content, load, piece.options.issued))
            if load and not {*old} <= {*load.replaces}:
                replacing.replace(self.connection, piece.content.name, piece.layout, [load.load_id], old)
                self._known = None

    def _load_ids(self) -> set[int]:
        return {outcome.load_id for outcome in self.outcomes if outcome.load_id}

    def _sum_up(self) -> None:
        """What can be told only once all the files are in."""
        ours = self._load_ids()
        for name, load, issued in self._repeats:
            if name != load.file_name or (not self.only_new and len(self._repeats) <= _REPEATS_EXPLAINED):
                repeats.explain(self.connection, name, load, issued, ours)
        loaded = [each for each in self.outcomes if each.load_id and each.outcome != UNCHANGED]
        if ids := ", ".join(str(each.load_id) for each in loaded if each.layout == "reports"):
            warn_of_unknown_sentinels(self.connection, f"loaded_report_totals where load_id in ({ids})")
        if area_ids := [each.load_id for each in loaded if each.load_id and each.layout == "area_reports"]:
            load_warnings.of_regions_above_their_parent(self.connection, area_ids)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The rows of small files wait in memory, and Python would search them all for garbage again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(10_000_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _reason(name: str, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"{name}: teiten could not read it ({error!r}). Save it as a plain CSV file, and report this fault."
