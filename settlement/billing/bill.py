"""What each kind of charge is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from accounts.models import Account
from settlement.billing.on_file import OnFile, on_file_for
from settlement.billing.pending import Pending, pending_for
from settlement.ledger.models import Invoice
from tariffs.engine.calendar import DAY, Period, past_limit
from tariffs.engine.lines import Line
from tariffs.engine.receivables.application import Position
from tariffs.engine.terms import Terms
from tariffs.engine.wording import in_section
from tariffs.queries import TariffBook, TariffShelf


@dataclass(frozen=True)
class Bill:
    """One account on one bill date, as seen by a run on `run_date`."""

    account: Account
    bill_date: date
    run_date: date
    shelf: TariffShelf = field(default_factory=TariffShelf, compare=False)
    # The voided invoice that this bill replaces.
    rebills: Invoice | None = None
    # Priced as its run will price it, but before that day has come.
    is_preview: bool = False

    @cached_property
    def period(self) -> Period:
        return self.account.cycle.period(self.bill_date)

    @cached_property
    def tariff(self) -> TariffBook:
        """The account's own tariff as its period ends."""
        return self.shelf[self.account.tariffs_on(max(self.bill_date - DAY, self.account.start_date)).tariff_id]

    @cached_property
    def terms(self) -> Terms:
        return self.tariff.terms(self.bill_date)

    @cached_property
    def has(self) -> OnFile:
        return on_file_for(self.account, self.bill_date)

    @cached_property
    def pending(self) -> Pending:
        return pending_for(self.account, self.bill_date, self.rebills) if self.has.pending else Pending({}, set(), 0)

    def past_limit(self, own_bill_date: date) -> bool:
        """Whether it is too late to bill something that belonged on the bill of that date."""
        return past_limit(self.terms, own_bill_date, self.rebills.first_issued_date if self.rebills else self.run_date)

    @property
    def limit(self) -> str:
        """The time limit by name, for a warning."""
        limit = self.terms.billing_limit
        return f"the {limit.days}-day limit{in_section(limit.section)}" if limit else ""


class BillWarning(NamedTuple):
    """Something staff should know that does not stop the bill. `key` is the same each time the same thing is found."""

    key: str
    message: str


@dataclass
class Charges:
    lines: list[Line] = field(default_factory=list)
    warnings: list[BillWarning] = field(default_factory=list)
    # JSON for the documents, added to `Invoice.details`.
    details: dict[str, Any] = field(default_factory=dict)
    # Run in the issuing transaction, to record what the invoice has billed.
    on_issue: list[Callable[[Invoice], None]] = field(default_factory=list)
    # The account's unpaid invoices as the late charges found them, which the bill's ageing starts from.
    position: Position | None = None

    def add(self, other: "Charges") -> None:
        self.lines += other.lines
        self.warnings += other.warnings
        self.details |= other.details
        self.on_issue += other.on_issue
        self.position = other.position or self.position
