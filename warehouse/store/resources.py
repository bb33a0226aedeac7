"""The paths of the package's data files."""

from pathlib import Path

STORE = Path(__file__).parent
PACKAGE = STORE.parent


def folder(name: str) -> Path:
    """`migrations` and `seeds` lie inside the package when it is installed, and beside it in a checkout."""
    inside = PACKAGE / name
    return inside if inside.is_dir() else PACKAGE.parent / name
