"""What a kind of file looks like, and how one supplier's files differ from that."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from settlement.intake.reader.dates import Day
from settlement.intake.reader.problems import Lack, Problem, listed
from settlement.intake.reader.values import Choice, Type
from tariffs.engine.names import squeeze

if TYPE_CHECKING:
    from settlement.intake.reader.meaning import Qualifier


@dataclass(frozen=True)
class Column:
    """`default` stands in for a blank cell or a missing column, in its standard spelling."""

    name: str
    type: Type
    synonyms: tuple[str, ...] = ()
    required: bool = True
    default: str | None = None
    help: str = ""
    # Patterns of squeezed headings that beat even its own name, the best first; and names that any other one beats.
    exact: tuple[str, ...] = ()
    loose: tuple[str, ...] = ()
    # Knows the column under a strange heading, by that heading's words and by the first values.
    claims: Callable[[str, Sequence[str]], bool] | None = None

    def optional(self, default: str | None = None) -> "Column":
        return replace(self, required=False, default=default)


@dataclass(frozen=True, kw_only=True)
class Wide:
    """How a kind of file may be a pivot table: each heading names one of the `figures`, and values of the `labels`."""

    figures: tuple[str, ...]
    labels: tuple[str, ...]
    # The count that is charged for, and the labels that it has where its heading is silent.
    charged: str
    charged_labels: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Shape:
    """`one_of` lists choices between optional columns: [["date", "month", "from+through"]]."""

    name: str
    columns: list[Column]
    one_of: list[list[str]] = field(default_factory=list)
    qualifiers: Sequence["Qualifier"] = ()
    wide: Wide | None = None

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_heading(self) -> dict[str, str]:
        """The column that each squeezed name or synonym stands for."""
        synonyms = {squeeze(name): each.name for each in self.columns for name in (*each.synonyms, *each.loose)}
        return synonyms | {squeeze(name): name for name in self.by_name}

    @cached_property
    def exact_headings(self) -> list[tuple[re.Pattern[str], str, int]]:
        """Each pattern, with its column and its rank, which is below zero."""
        return [
            (re.compile(pattern), column.name, rank)
            for column in self.columns
            for rank, pattern in enumerate(column.exact, -10)
        ]

    @cached_property
    def loose_headings(self) -> set[str]:
        return {squeeze(name) for column in self.columns for name in column.loose}

    @cached_property
    def dates(self) -> set[str]:
        """The columns that hold a day, a month or an invoice, which no two months' files have in common."""
        return {column.name for column in self.columns if isinstance(column.type, Day)}

    @cached_property
    def needs(self) -> list[list[list[str]]]:
        """Each thing that a row must have, as the sets of columns that would each supply it."""
        choices = [[option.split("+") for option in choice] for choice in self.one_of]
        return [[[column.name]] for column in self.columns if column.required] + choices

    def unmet(self, present: Collection[str]) -> list[list[list[str]]]:
        return [need for need in self.needs if not any(set(option) <= set(present) for option in need)]


class Row(dict[str, Any]):
    """A row's values by column, with None for a blank."""

    def __init__(self, number: int, values: Iterable[tuple[str, Any]]) -> None:
        super().__init__(values)
        self.number = number


def lack_of(column: Column, reason: str, row: int | None, heading: str = "", value: str = "") -> Problem:
    choices = tuple(column.type.words) if isinstance(column.type, Choice) else ()
    return Lack(reason, row, heading, value, supply=column.name, choices=choices)


def described(need: list[list[str]]) -> str:
    return listed(" with ".join(option) for option in need)


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One supplier's way of writing a kind of file.

    `columns` maps each of their headings to one of our columns, or to "" to leave it out. A file with no header has
    them in that order; a fixed-width file has each at its `positions`, first to last character, counted from 1.
    `values` maps their words to ours, by our column. `constants` supplies the columns that their files lack, but
    never a date. A heading that is left out may still refuse a file whose meaning it changes, unless it is `ignored`.
    In a wide report, `labels` gives each heading over figures its direction, jurisdiction and so on.
    """

    name: str
    kind: str
    columns: Mapping[str, str]
    values: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    ignored: Sequence[str] = ()
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    has_header: bool = True
    positions: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    timezone: str = ""
    day_first: bool | None = None
    decimal_comma: bool | None = None


def profile_note(name: str) -> str:
    """The line by which a result names the profile that was used."""
    return f"Read with the source profile {name}."
