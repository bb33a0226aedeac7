"""The errors in an input file, each with its file, line and column."""

from collections.abc import Sequence
from dataclasses import dataclass

from warehouse.errors import TeitenError
from warehouse.ingest import limits
from warehouse.messages import count


@dataclass(frozen=True)
class Problem:
    source: str
    message: str
    line: int | None = None
    column: str | None = None
    rows: int = 1

    def __str__(self) -> str:
        place = self.source + (f", line {self.line}" if self.line else "")
        place += f", column {quoted(self.column)}" if self.column else ""
        return f"{place}: {self.message}" + (f" (Also in {count(self.rows - 1, 'more row')}.)" if self.rows > 1 else "")


class InputError(TeitenError):
    """A file that cannot be loaded, with its problems in order."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = sorted(problems, key=lambda problem: (problem.source, problem.line or 0))
        shown = [str(problem) for problem in self.problems[: limits.PROBLEMS_SHOWN]]
        if len(problems) > len(shown):
            shown.append(f"There are more problems than these {len(shown)}.")
        super().__init__("\n".join(shown))


def refusal(source: str, message: str, line: int | None = None, column: str | None = None) -> InputError:
    return InputError([Problem(source, message, line, column)])


def quoted(value: str) -> str:
    value = value.replace("\n", "\\n")
    return f'"{value if len(value) <= 60 else value[:57] + "..."}"'
