"""For kinds whose rows each become a record: taking the rows one by one, and finding what they name."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction

from accounts.models import Account, Carrier
from recordkeeping.entering import clean_and_save
from recordkeeping.errors import AlreadyBilled, Refusal
from settlement.intake.kind import Summary
from settlement.intake.reader.problems import MOST_PROBLEMS, BadCell, listed
from settlement.intake.reader.shapes import Row
from tariffs.engine.names import did_you_mean
from tariffs.models import Tariff

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

Record = TypeVar("Record")
MOST_NOTES = 20


def take_rows(table: "Table", take: Callable[[Row], str], *, key: Sequence[str] = ()) -> Summary:
    """`take` says what became of a row: "added", "changed", "unchanged", or a word of its own.

    A Refusal or ValidationError from it becomes a problem in that row, and the other rows are still tried, so that
    the sender hears of everything at once. Two rows with the same `key` must agree in their other columns.
    """
    summary = Summary(table.count)
    for row in _agreeing(table, key):
        try:
            with transaction.atomic():
                summary.changes[take(row)] += 1
        except (Refusal, ValidationError) as error:
            table.changes_bills |= isinstance(error, AlreadyBilled)
            for column, reason in _causes(error, row):
                table.refuse(row.number, column, row.get(column), reason)
        if len(table.problems) > MOST_PROBLEMS:
            break
    return summary


def _agreeing(table: "Table", key: Sequence[str]) -> Iterator[Row]:
    seen: dict[tuple[Any, ...], Row] = {}
    for row in table.rows():
        first = seen.setdefault(tuple(row[name] for name in key), row) if key else row
        if differing := next((name for name in row if row[name] != first[name]), None):
            same = listed((name for name in key if table.has(name)), "and")
            table.refuse(
                row.number, differing, row[differing], f"differs from row {first.number}, for the same {same}."
            )
        else:
            yield row


def _causes(error: Refusal | ValidationError, row: Row) -> Iterator[tuple[str, str]]:
    if isinstance(error, Refusal):
        yield error.column if isinstance(error, BadCell) else "", str(error)
        return
    for field, messages in error.update_error_dict({}).items():
        column = next((name for name in (field, field.removesuffix("_date")) if name in row), "")
        yield column, " ".join(ValidationError(messages).messages)


class Register(Generic[Record]):
    """Records by name, in any case."""

    def __init__(self, noun: str, records: Iterable[Record]) -> None:
        self.noun = noun
        self.records = {str(record): record for record in records}
        self.folded = {name.casefold(): record for name, record in self.records.items()}

    def get(self, name: str) -> Record | None:
        return self.records.get(name) or self.folded.get(name.casefold())

    def add(self, record: Record) -> Record:
        self.records[str(record)] = self.folded[str(record).casefold()] = record
        return record

    def named_in(self, row: Row, column: str) -> Record:
        if (record := self.get(row[column])) is None:
            raise BadCell(column, f"is not {self.noun} on file.{did_you_mean(row[column], self.records)}")
        return record

    def if_named_in(self, row: Row, column: str) -> Record | None:
        return self.named_in(row, column) if row[column] else None


def accounts_on_file() -> Register[Account]:
    return Register("an account", Account.objects.select_related("carrier", "tariff"))


def carriers_on_file() -> Register[Carrier]:
    return Register("a carrier", Carrier.objects.all())


def tariffs_on_file() -> Register[Tariff]:
    return Register("a tariff", Tariff.objects.all())


def save(record: models.Model, values: dict[str, Any], notes: list[str]) -> str:
    """Validate and save a record with these values. A None leaves a field as it is. Each change is noted."""
    is_new = record._state.adding
    changes = {name: value for name, value in values.items() if value is not None}
    before = {} if is_new else {name: getattr(record, name) for name in changes}
    if changes == before and not is_new:
        return "unchanged"
    for name, value in changes.items():
        setattr(record, name, value)
    clean_and_save(record, exclude=[field.name for field in record._meta.fields if not field.editable])
    notes += [
        f"{record}: {name.replace('_', ' ')} goes from {'blank' if old in (None, '') else old} to {changes[name]}."
        for name, old in before.items()
        if old != changes[name]
    ]
    return "added" if is_new else "changed"


def briefly(notes: list[str]) -> list[str]:
    return notes if len(notes) <= MOST_NOTES else [*notes[:MOST_NOTES], f"And {len(notes) - MOST_NOTES:,} more."]
