"""A connection to PostgreSQL that gives up on a server which has stopped answering."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

from warehouse.errors import TeitenError
from warehouse.passwords import MALFORMED, split_url

CONNECT_WAIT_SECONDS = 20
# Longer than the wait for a lock, so that such a wait ends with its own message.
ANSWER_WAIT_SECONDS = 150
_SETTING = "TEITEN_SERVER_WAIT"


class Connection(psycopg.Connection[tuple[Any, ...]]):
    """The server's own timeouts cannot help, nor TCP's, since the machine of a frozen server still answers."""

    answer_wait: float = ANSWER_WAIT_SECONDS
    has_given_up = False

    def wait(self, *arguments: Any, **options: Any) -> Any:
        """Every exchange with the server passes through here."""
        timer = threading.Timer(self.answer_wait, self._give_up)
        timer.start()
        try:
            return super().wait(*arguments, **options)
        finally:
            timer.cancel()

    def _give_up(self) -> None:
        self.has_given_up = True
        with suppress(OSError, psycopg.Error), socket.socket(fileno=socket.dup(self.fileno())) as line:
            line.shutdown(socket.SHUT_RDWR)


@contextmanager
def connect(url: str) -> Iterator[Connection]:
    """One transaction, which is committed if the block ends well."""
    seconds = _answer_wait()
    server = Connection.connect(**_parameters(url))
    server.answer_wait = seconds
    try:
        yield server
        server.commit()
    except psycopg.Error:
        if not server.has_given_up:
            raise
        raise TeitenError(
            f"the server did not answer for {seconds:g} seconds. Its copy is whole, but may be the last one."
            f" If the server is only slow, set {_SETTING} to more seconds."
        ) from None
    finally:
        server.close()


def _answer_wait() -> float:
    text = os.environ.get(_SETTING) or str(ANSWER_WAIT_SECONDS)
    if not (text.isdecimal() and 0 < int(text) <= 86_400):
        raise TeitenError(f'{_SETTING} takes whole seconds from 1 to 86400, not "{text}".')
    return int(text)


def _parameters(url: str) -> dict[str, Any]:
    split_url(url)
    try:
        given = conninfo_to_dict(url)
    except (psycopg.Error, UnicodeError):
        raise TeitenError(MALFORMED) from None
    if not all(port.isdigit() for port in str(given.get("port", "")).split(",") if port):
        raise TeitenError(MALFORMED)
    defaults = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", CONNECT_WAIT_SECONDS),
        "fallback_application_name": "teiten",
    }
    return {**defaults, **given, "client_encoding": "UTF8"}
