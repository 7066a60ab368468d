"""What is wrong with a file, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from recordkeeping.errors import AlreadyBilled, Refusal
from tariffs.engine.wording import printable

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


@dataclass(frozen=True, kw_only=True)
class Spare(Problem):
    """One that goes away if the sender has the column `ignore` left out."""

    ignore: str


@dataclass(frozen=True, kw_only=True)
class Lack(Problem):
    """One that goes away if the sender gives the column `supply` a value. `choices` lists those, if they are few."""

    supply: str
    choices: tuple[str, ...] = ()


class BadFile(Refusal):
    """A file that cannot be loaded, with every problem found in it."""

    # The source profile that it was read with, if that is known nowhere else.
    profile = ""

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


class BilledCell(BadCell, AlreadyBilled):
    """A cell that would change what has been billed."""


class BilledFile(BadFile, AlreadyBilled):
    """Some of its rows would change what has been billed."""


def bad_file(reason: str, row: int | None = None) -> BadFile:
    return BadFile([Problem(reason, row)])


def quoted(text: str, most: int = 60) -> str:
    """A user's text, short and with nothing in it that a terminal would obey."""
    shown = printable(text[:most])
    return f'"{shown}{"…" if len(text) > most else ""}"'


def listed(words: Iterable[str], last: str = "or") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def without_flags(text: str) -> str:
    """A page has buttons and fields where the command has options such as (--replace)."""
    return re.sub(r" \(--[a-z-]+( [\w=-]+)?\)", "", text)
