"""The verbs of the weekly job."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.api.loading import outcome_frame
from warehouse.api.publishing import Publishing
from warehouse.errors import HeldError, TeitenError
from warehouse.ingest.outcome import raise_if_refused
from warehouse.messages import log
from warehouse.operations import checks
from warehouse.store.session import PathLike, to_path

if TYPE_CHECKING:
    import pandas as pd

    from warehouse.ingest.outcome import Outcome


class Operating(Publishing):
    def refresh(
        self, *, full: bool = False, publish: PathLike | Sequence[PathLike] = (), public: bool = False
    ) -> pd.DataFrame:
        """Bring the result tables up to date, then publish. Returns the run's record; no row if nothing was new."""
        run_id = self._refresh(full, publish, public)
        with self._session.open() as connection:
            return connection.execute(f"from refresh_runs where run_id = {run_id or 0}").df()

    def _refresh(self, full: bool, targets: PathLike | Sequence[PathLike], public: bool = False) -> int | None:
        from warehouse.operations.refresh import is_needed, refresh

        with self._session.open() as connection:
            has_work, run_id = full or is_needed(connection), None
        if has_work:
            with self._session.open(write=True) as connection:
                run_id = refresh(connection, full=full)
        _run_all(self._publishing_steps(targets, public))
        return run_id

    def update(
        self,
        inbox: PathLike,
        *,
        publish: PathLike | Sequence[PathLike] = (),
        public: bool = False,
        hold: bool = False,
        report: PathLike | None = None,
        backup: PathLike | None = None,
    ) -> pd.DataFrame:
        """Load what is new in a folder, refresh and publish. Raises RefusedError, after all that, if a file is bad.

        With `hold`, a large finding of the last four weeks raises HeldError, and no copy or bulletin goes out.
        `report` is the bulletin's file, or a folder for all diseases. `backup` is a folder for dated backups.
        """
        return outcome_frame(self._update(inbox, publish, public, hold, report, backup))

    def _update(
        self,
        inbox: PathLike,
        targets: PathLike | Sequence[PathLike],
        public: bool,
        hold: bool,
        report: PathLike | None,
        backup: PathLike | None,
    ) -> list[Outcome]:
        from warehouse.operations.update import load_and_refresh

        page, folder = (to_path(path) if path else None for path in (report, backup))
        if any(path and path.resolve().is_relative_to(to_path(inbox).resolve()) for path in (page, folder)):
            raise TeitenError(
                "--report and --backup must lie outside the inbox, or the next run would try to load them."
            )
        outcomes = load_and_refresh(self._session, to_path(inbox))
        steps: list[Callable[[], object]] = [partial(self._back_up_to, folder)] if folder else []
        if hold and (reason := self._reason_to_hold()):
            failures = _failures_of([*steps, partial(raise_if_refused, outcomes)])
            raise HeldError("\n".join([reason, *failures]))
        steps += self._publishing_steps(targets, public)
        if page:
            steps.append(partial(self._write_bulletin, page))
        _run_all(steps)
        raise_if_refused(outcomes)
        return outcomes

    def _reason_to_hold(self) -> str | None:
        with self._session.open() as connection:
            return checks.reason_to_hold(connection)

    def _publishing_steps(self, targets: PathLike | Sequence[PathLike], public: bool) -> list[Callable[[], object]]:
        each = [targets] if isinstance(targets, str | os.PathLike) else targets
        return [partial(self.publish, target, public=public or None) for target in each]

    def _write_bulletin(self, path: Path) -> None:
        page = self.report(path) if path.suffix.lower() in (".html", ".htm") else self.report(all=path)
        log.info(f"Wrote {page}.")

    def _back_up_to(self, folder: Path) -> None:
        from warehouse.operations.backup import dated_name

        with self._session.explaining():
            target = folder / dated_name(self.path)
            if target.exists():
                log.info(f"Nothing has changed since the backup {target}.")
            else:
                self.backup(target)

    def backup(self, path: PathLike) -> Path:
        """Copy the warehouse to a new file, and verify the copy. It is not upgraded first."""
        from warehouse.operations.backup import backup

        target = to_path(path)
        with self._session.explaining():
            rows = backup(self._session.location, target)
        log.info(f"Wrote {target}, and found its {rows:,} rows equal to the warehouse's.")
        return target


def _failures_of(steps: Sequence[Callable[[], object]]) -> list[str]:
    """Runs them all: a step that fails does not hold back the others."""
    failures = []
    for step in steps:
        try:
            step()
        except TeitenError as error:
            failures.append(str(error))
    return failures


def _run_all(steps: Sequence[Callable[[], object]]) -> None:
    if failures := _failures_of(steps):
        raise TeitenError("\n".join(failures))
