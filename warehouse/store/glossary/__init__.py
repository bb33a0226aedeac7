"""Every column name, described once, in a file for each topic. Comments and the data dictionary come from here."""

import tomllib
from pathlib import Path

ENTRIES: list[tuple[str, str]] = [
    entry
    for file in sorted(Path(__file__).parent.glob("*.toml"))
    for entry in tomllib.loads(file.read_text(encoding="utf-8")).items()
]
GLOSSARY = dict(ENTRIES)
