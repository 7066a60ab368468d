"""Which of an account's tariffs prices a circuit or a one-time charge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from tariffs.engine.calendar import Period
from tariffs.engine.lines import Hold
from tariffs.engine.names import spelling
from tariffs.engine.parts import Entry, Listing, Part

P = TypeVar("P", bound=Part)


class Book(Protocol):
    code: str

    def part(self, kind: type[P], day: date) -> P | None: ...


class Listed(NamedTuple, Generic[Entry]):
    tariff: str
    code: str
    entry: Entry


@dataclass(frozen=True)
class PriceList:
    own: Book
    interstate: Book | None = None
    # Rates agreed for this account alone, which go before its own tariff's on their days (Cox §7.1).
    contract_rates: Sequence[tuple[Period, Book]] = ()
    # The days of its discount contracts (Cox §7.2).
    contracts: Sequence[Period] = ()
    # The lists that the account had before this one, in order, each with the first day on which it no longer holds.
    earlier: Sequence[tuple[date, "PriceList"]] = ()
    _found: dict[tuple[Any, ...], Any] = field(default_factory=dict, init=False, repr=False)

    def on(self, day: date) -> "PriceList":
        return next((each for until, each in self.earlier if day < until), self)

    def under_contract(self, day: date) -> bool:
        return any(day in days for days in (*self.contracts, *(days for days, _ in self.contract_rates)))

    def parts(self, kind: type[P], day: date) -> Iterator[tuple[str, P]]:
        """Each version in force with its tariff's code, the contract's first."""
        for book in (*(book for days, book in self.contract_rates if day in days), self.on(day).own):
            if part := book.part(kind, day):
                yield book.code, part

    def part(self, kind: type[P], day: date) -> P | None:
        return next((part for _, part in self.parts(kind, day)), None)

    def codes(self, kind: type[Listing[Entry]], day: date) -> list[str]:
        return list(dict.fromkeys(code for _, part in self.parts(kind, day) for code in part.entries))

    def find(self, kind: type[Listing[Entry]], name: str, day: date) -> Listed[Entry] | None:
        """By code, name or alias, however it is spelled."""
        if (kind, name, day) not in self._found:
            found = (named(tariff, part, name) for tariff, part in self.parts(kind, day))
            self._found[kind, name, day] = next(filter(None, found), None)
        return self._found[kind, name, day]

    def find_interstate(self, kind: type[Listing[Entry]], name: str, day: date, why: str) -> Listed[Entry]:
        if (interstate := self.on(day).interstate) is None:
            raise Hold(f"{why}, and the account names no interstate tariff. Give it one, or enter an agreed price.")
        part = interstate.part(kind, day)
        if listed := part and named(interstate.code, part, name):
            return listed
        raise Hold(
            f"{why}, and {interstate.code} has no rate for {name} on {day}. "
            f"Load a tariff file that has it under {kind.key}, or enter an agreed price."
        )


def named(tariff: str, listing: Listing[Entry], name: str) -> Listed[Entry] | None:
    wanted = spelling(name)
    for code, entry in listing.entries.items():
        if wanted in map(spelling, (code, entry.name, *entry.aliases)):
            return Listed(tariff, code, entry)
    return None
