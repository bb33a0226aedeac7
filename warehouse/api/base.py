"""What every verb needs: the warehouse's file, and a session on it."""

from pathlib import Path

from warehouse.store.location import Location
from warehouse.store.session import Session


class Connected:
    def __init__(self, location: Location) -> None:
        self._session = Session(location)

    @property
    def path(self) -> Path:
        """The warehouse's file."""
        return self._session.location.path
