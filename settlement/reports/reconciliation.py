"""Where every second received has gone, by account and month."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from django.db import connection, transaction
from django.db.models import Case, F, Q, Sum, Value, When

from accounts.models import Account
from settlement.ledger.models import Invoice
from settlement.reports.gaps import Gap, find_gaps, received_milliseconds
from settlement.usage.models import TollCall, UsageRow
from settlement.usage.models.toll import OUT_OF_LIFE
from tariffs.engine.calendar import past_limit
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import plain
from tariffs.queries import TariffShelf

PARTS = ("billed", "unbilled", "suspended", "replaced", "withdrawn", "past_limit")
PART_NAMES = {part: part.replace("_", " ").capitalize() for part in PARTS}


@dataclass(frozen=True)
class Reconciliation:
    as_of: date
    # What the files held when they were loaded. The parts are counted from the rows as they are now.
    received: int
    # Milliseconds in each part, by BAN (or what the file gave for one) and month.
    months: dict[tuple[str, str], Counter[str]]
    gaps: list[Gap]

    @property
    def parts(self) -> dict[str, int]:
        return {part: sum(month[part] for month in self.months.values()) for part in PARTS}

    def data(self) -> dict[str, Any]:
        return {
            "date": self.as_of.isoformat(),
            "seconds": _seconds(self.received, self.parts),
            "accounts": [
                {"account": name, "month": month, "seconds": _seconds(parts.total(), parts)}
                for (name, month), parts in self.months.items()
            ],
            "gaps": [gap._asdict() for gap in self.gaps],
        }


def reconcile(as_of: date, today: date) -> Reconciliation:
    """As of another day, what was invoiced since counts as not yet billed. The checks always cover everything."""
    own_transaction = not connection.in_atomic_block
    with transaction.atomic():
        # Every count must see one moment, though workers may be billing. On SQLite any transaction does.
        if own_transaction and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        later = Invoice.objects.filter(issued_date__gt=as_of) if as_of != today else Invoice.objects.none()
        months: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for name, day, part, milliseconds in _shares(as_of, set(later.values_list("pk", flat=True))):
            months[name, f"{day:%Y-%m}"][part] += milliseconds
        return Reconciliation(as_of, received_milliseconds(), dict(sorted(months.items())), find_gaps())


def _shares(as_of: date, later_invoices: set[int]) -> Iterator[tuple[str, date, str, int]]:
    accounts, shelf = Account.objects.in_bulk(), TariffShelf()

    @cache
    def waiting_part(account_id: int, day: date) -> str:
        account = accounts[account_id]
        terms = shelf[account.tariff_id].terms(as_of)
        return "past_limit" if past_limit(terms, account.cycle.after(day), as_of) else "unbilled"

    for account_id, ban, cic, day, retired, invoice_number, milliseconds in _sums():
        if retired:
            part = retired
        elif invoice_number is not None and invoice_number not in later_invoices:
            part = "billed"
        else:
            part = waiting_part(account_id, day) if account_id else "suspended"
        yield accounts[account_id].ban if account_id else ban or f"CIC {cic}", day, part, milliseconds


def _sums() -> Iterator[tuple[Any, ...]]:
    retired = Case(
        When(OUT_OF_LIFE, then=Value("suspended")),
        When(retired_by=None, then=Value("")),
        When(Q(retired_by=F("upload")), then=Value("withdrawn")),
        default=Value("replaced"),
    )
    for rows, cic, day in ((UsageRow.objects, "cic", "through_date"), (TollCall.objects, "ban", "start_date")):
        grouped = rows.annotate(retired=retired, code=F(cic)).order_by()
        sums = grouped.values_list("account_id", "ban", "code", day, "retired", "invoice_number")
        yield from sums.annotate(Sum("milliseconds")).iterator()


def _seconds(received: int, parts: dict[str, int]) -> dict[str, str]:
    return {"received": plain(seconds_of(received))} | {part: plain(seconds_of(parts[part])) for part in PARTS}
