"""Where DuckDB puts what does not fit in memory. Its own choice is one folder for every reader of a file."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from warehouse.errors import TeitenError
from warehouse.store.database import Connection
from warehouse.store.scratch import scratch_folder, sweep
from warehouse.store.sqltext import literal

# The threads of one process share their DuckDB, and so its folder.
_turn = threading.Lock()
_users: Counter[Path] = Counter()
_folders: dict[Path, ExitStack] = {}


@contextmanager
def spilling_privately(connection: Connection, path: Path) -> Iterator[None]:
    """Closes the connection at the end, before its folder goes."""
    warehouse = path.resolve()
    try:
        with _turn:
            _users[warehouse] += 1
            if warehouse not in _folders:
                _folders[warehouse] = stack = ExitStack()
                connection.execute(f"set temp_directory = {literal(str(_new_folder(stack, warehouse) / 'spill'))}")
        yield
    finally:
        with _turn:
            _users[warehouse] -= 1
            with _folders.pop(warehouse) if not _users[warehouse] else ExitStack():
                connection.close()


def _new_folder(stack: ExitStack, warehouse: Path) -> Path:
    """Beside the warehouse if it may be written there, since the system's temporary folder is often in memory."""
    sweep(warehouse.parent)
    sweep()
    try:
        return stack.enter_context(scratch_folder(warehouse.parent))
    except (OSError, TeitenError):
        return stack.enter_context(scratch_folder())
