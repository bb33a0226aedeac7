"""The errors that a user can mend. The command line prints them without a traceback."""

from collections.abc import Collection


class TeitenError(Exception):
    """The message says what is wrong and how to mend it."""


class LockedError(TeitenError):
    """Another process held the warehouse for longer than the wait allowed."""


class RefusedError(TeitenError):
    """Some files were refused, each whole. Any others that were given have been loaded."""


class HeldError(TeitenError):
    """Nothing was published, because a finding of the checks moves a recent figure and has not been accepted."""


def require_choice(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise TeitenError(f'{option} takes {", ".join(choices)}; not "{value}".')
