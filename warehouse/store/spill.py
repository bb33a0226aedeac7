"""Where DuckDB puts what does not fit in memory. Its own choice is one folder for every reader of a file."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store.scratch import scratch_folder, sweep

# The threads of one process share their DuckDB, and so its folder.
_turn = threading.Lock()
_users: Counter[Path] = Counter()
_folders: dict[Path, tuple[Path, ExitStack]] = {}


@contextmanager
def spill_folder(path: Path) -> Iterator[Path]:
    """DuckDB needs it on connecting: recovery or an upgrade may spill, and a folder in use cannot be changed."""
    warehouse = path.resolve()
    with _turn:
        if warehouse not in _folders:
            stack = ExitStack()
            _folders[warehouse] = _new_folder(stack, warehouse), stack
        _users[warehouse] += 1
    try:
        yield _folders[warehouse][0] / "spill"
    finally:
        with _turn:
            _users[warehouse] -= 1
            if not _users[warehouse]:
                _folders.pop(warehouse)[1].close()


def _new_folder(stack: ExitStack, warehouse: Path) -> Path:
    """Beside the warehouse if it may be written there, since the system's temporary folder is often in memory."""
    sweep(warehouse.parent)
    sweep()
    try:
        return stack.enter_context(scratch_folder(warehouse.parent))
    except (OSError, TeitenError):
        return stack.enter_context(scratch_folder())
