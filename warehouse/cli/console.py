"""Progress, warnings and errors on standard error: for a person, or as JSON lines for a machine."""

import json
import logging
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

from warehouse.messages import log
from warehouse.passwords import redact

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Without a terminal, progress is a line at most this often.
_SECONDS_BETWEEN = 3.0


def harmless(text: str) -> str:
    """A terminal would obey the control characters in a user's text."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


class _ForPerson(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._last, self._showing = time.monotonic(), False

    def clear(self) -> None:
        if self._showing:
            print("\r" + " " * 79 + "\r", end="", file=sys.stderr, flush=True)
        self._showing = False

    def emit(self, record: logging.LogRecord) -> None:
        text = harmless(record.getMessage())
        self.clear()
        if record.levelno == logging.DEBUG and sys.stderr.isatty():
            from rich.cells import set_cell_size

            print(set_cell_size(f"{text} ...", 79), end="", file=sys.stderr, flush=True)
            self._showing = True
        elif record.levelno > logging.DEBUG or time.monotonic() - self._last > _SECONDS_BETWEEN:
            prefix = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}.get(record.levelno, "")
            print(prefix + text, file=sys.stderr, flush=True)
            self._last = time.monotonic()


class _ForMachine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="seconds")
        line = {"time": moment, "level": record.levelname.lower(), "message": record.getMessage()}
        print(json.dumps(line | getattr(record, "fields", {})), file=sys.stderr, flush=True)


def clear_progress() -> None:
    for handler in log.handlers:
        if isinstance(handler, _ForPerson):
            handler.clear()


class _Relay(logging.Handler):
    """Other libraries' warnings, which Python would print as plain text."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != log.name:
            log.warning(record.getMessage().strip())


def _without_passwords(arguments: list[str], record: logging.LogRecord) -> bool:
    record.msg, record.args = record.getMessage(), None
    for argument in arguments:
        record.msg = record.msg.replace(argument, redact(argument))
    return True


@contextmanager
def attached(*, machine: bool, arguments: Iterable[object] = ()) -> Iterator[None]:
    """A message may quote any of the command's `arguments`, and then does so without its password."""
    handler, level = _ForMachine(logging.INFO) if machine else _ForPerson(), log.level
    relay = _Relay(logging.WARNING)
    handler.addFilter(partial(_without_passwords, [*map(str, arguments)]))
    log.addHandler(handler)
    log.setLevel(logging.DEBUG)
    logging.root.addHandler(relay)
    logging.captureWarnings(True)
    try:
        yield
    finally:
        clear_progress()
        logging.captureWarnings(False)
        logging.root.removeHandler(relay)
        log.removeHandler(handler)
        log.setLevel(level)
