"""The verbs of the weekly job."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.api.loading import outcome_frame
from warehouse.api.publishing import Publishing
from warehouse.ingest.outcome import raise_if_refused
from warehouse.messages import log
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
        self._publish_to_all(targets, public)
        return run_id

    def update(
        self, inbox: PathLike, *, publish: PathLike | Sequence[PathLike] = (), public: bool = False
    ) -> pd.DataFrame:
        """Load what is new in a folder, refresh and publish. Raises RefusedError, after all that, if a file is bad."""
        return outcome_frame(self._update(inbox, publish, public))

    def _update(self, inbox: PathLike, targets: PathLike | Sequence[PathLike], public: bool = False) -> list[Outcome]:
        from warehouse.operations.update import load_and_refresh

        outcomes = load_and_refresh(self._session, to_path(inbox))
        self._publish_to_all(targets, public)
        raise_if_refused(outcomes)
        return outcomes

    def backup(self, path: PathLike) -> Path:
        """Copy the warehouse to a new file, and verify the copy. It is not upgraded first."""
        from warehouse.operations.backup import backup

        target = to_path(path)
        with self._session.explaining():
            rows = backup(self._session.location, target)
        log.info(f"Wrote {target}, and found its {rows:,} rows equal to the warehouse's.")
        return target
