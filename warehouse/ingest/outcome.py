"""The outcome of a load for each file: loaded, already loaded, refused or checked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from warehouse.errors import RefusedError

LOADED, UNCHANGED, REFUSED, CHECKED = "loaded", "already loaded", "refused", "would load"


@dataclass
class Outcome:
    file_name: str
    outcome: str
    layout: str | None = None
    load_id: int | None = None
    row_count: int | None = None
    issued: date | None = None
    # Why the file was refused or, in a dry run, how it was understood.
    note: str | None = None
    preview: list[dict[str, Any]] = field(default_factory=list)


def raise_if_refused(outcomes: Sequence[Outcome]) -> None:
    if reasons := [str(outcome.note) for outcome in outcomes if outcome.outcome == REFUSED]:
        raise RefusedError("\n".join(reasons))
