"""What is wrong with a file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from recordkeeping.errors import Refusal

MOST_PROBLEMS = 1_000


@dataclass(frozen=True)
class Problem:
    """`row` is the number that a spreadsheet shows beside the row, and `column` the heading as the file has it."""

    reason: str
    row: int | None = None
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        return f"Row {self.row}{', ' if self.column else ': '}{self.cause}" if self.row else self.cause

    @property
    def cause(self) -> str:
        cell = " ".join(filter(None, [self.column, self.value and quoted(self.value)]))
        return f"{cell}: {self.reason}" if cell else self.reason


class BadFile(Refusal):
    """A file that cannot be loaded, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        found = sorted(problems, key=lambda problem: problem.row or 0)
        self.problems = found[:MOST_PROBLEMS]
        if len(found) > MOST_PROBLEMS:
            self.problems.append(Problem(f"There are more problems. These are the first {MOST_PROBLEMS:,}."))
        super().__init__("\n".join(map(str, self.problems)))


class UnknownShape(BadFile):
    """A file whose headings do not make a kind of file. A source profile can map them."""


class BadCell(Refusal):
    """Raised by a kind, while it takes a row, to say which of the row's cells is at fault."""

    def __init__(self, column: str, reason: str) -> None:
        super().__init__(reason)
        self.column = column


def bad_file(reason: str, row: int | None = None) -> BadFile:
    return BadFile([Problem(reason, row)])


def quoted(text: str, most: int = 60) -> str:
    """A user's text, short and with nothing in it that a terminal would obey."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'


def listed(words: Iterable[str], last: str = "or") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def did_you_mean(text: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    """A question to add to a message, or nothing when no name is near."""
    by_lower_case = {name.lower(): name for name in names}
    near = get_close_matches(text.lower()[:100], by_lower_case, n=1, cutoff=cutoff)
    return f" Did you mean {by_lower_case[near[0]]}?" if near else ""
