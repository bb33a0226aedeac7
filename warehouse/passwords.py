"""Remove passwords from text that is about to be shown or logged."""

import re

from warehouse.errors import TeitenError

MALFORMED = (
    "the URL is malformed. Write postgresql://user:password@host:port/database, and percent-encode "
    "any @ / % & = or space inside a value (%40 %2F %25 %26 %3D %20), or use a password file."
)
# Nothing marks the end of a password that was not percent-encoded, so each pattern takes the longest reading.
_PASSWORDS = (
    re.compile(r"\b[a-z][a-z0-9+.-]+:/+[^:/\s]*:(?P<secret>.+)@", re.IGNORECASE),
    re.compile(
        r"[?&](?:ssl)?password=(?P<secret>.+?)"
        r"(?=&(?:host|port|dbname|user|options|ssl\w+|connect_timeout|application_name)=|$)",
        re.IGNORECASE | re.MULTILINE,
    ),
    re.compile(
        r"""(?<![?&])(?<![?&]ssl)password\s*=\s*(?P<secret>'(?:\\.|[^'\\])*'?|"(?:\\.|[^"\\])*"?|(?:\\.|\S)+)""",
        re.IGNORECASE,
    ),
)


def split_url(url: str) -> tuple[str, str]:
    """What stands before the @, and after it. libpq would quote part of an unescaped password as the host."""
    login, _, rest = url.partition("://")[2].rpartition("@")
    if any(mark in login for mark in ("@", "/", "password=")):
        raise TeitenError(MALFORMED)
    return login, rest


def redact(text: str) -> str:
    """Replace each password with `***`. In doubt this hides too much."""
    spans = sorted(found.span("secret") for pattern in _PASSWORDS for found in pattern.finditer(text))
    shown, position = [], 0
    for start, end in spans:
        if start > position:
            shown += [text[position:start], "***"]
        position = max(position, end)
    return "".join(shown) + text[position:]


def is_address(text: str) -> bool:
    """Whether it is a URL or a connection string, and so no path. A path has lost one of a URL's two slashes."""
    return bool(re.search(r"^\s*[a-z][a-z0-9+.:-]+:[/\\]|(^|\s)(host|dbname|password)\s*=", text, re.IGNORECASE))
