"""Keep text from being run as a formula when a CSV file is opened in a spreadsheet."""

import re

# Japanese Excel takes the full-width signs too. The pattern means the same to Python and to DuckDB.
FORMULA_START = r"^([\t\r\n]|[ 　]*[-=+@＝＋－＠])"

_FORMULA_START = re.compile(FORMULA_START)


def as_text(value: str) -> str:
    """Prefix an apostrophe if the value begins like a formula. For text only: a negative number needs none."""
    return f"'{value}" if _FORMULA_START.match(value) else value
