"""Access usage as it was billed, by the month in which it was used. Corrections count in the month they correct."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.db.models import QuerySet, Sum

from accounts.models import Account
from settlement.ledger.models import InvoiceLine
from tariffs.engine.access.refs import USAGE_REF
from tariffs.engine.money import ZERO
from tariffs.engine.traffic import BILLED_JURISDICTIONS

JURISDICTIONS = BILLED_JURISDICTIONS


@dataclass
class Billed:
    # By jurisdiction.
    minutes: dict[str, int] = field(default_factory=lambda: dict.fromkeys(JURISDICTIONS, 0))
    amount: Decimal = ZERO

    @property
    def all_minutes(self) -> int:
        return sum(self.minutes.values())

    def add(self, jurisdiction: str, minutes: int, amount: Decimal) -> None:
        self.minutes[jurisdiction] += minutes
        self.amount += amount


def billed_by_month(accounts: QuerySet[Account], months: int) -> dict[date, Billed]:
    """So many months up to the last with billed usage, from the first that has any. A period counts where it ends."""
    found: dict[date, Billed] = defaultdict(Billed)
    for day, *figures in _sums(_lines(accounts), "through_date"):
        found[day.replace(day=1)].add(*figures)
    if not found:
        return {}
    window = (max(found) - relativedelta(months=back) for back in reversed(range(months)))
    return {month: found.get(month, Billed()) for month in window if month >= min(found)}


def billed_by_end_office(accounts: QuerySet[Account], since: date) -> dict[str, Billed]:
    found: dict[str, Billed] = defaultdict(Billed)
    for end_office, *figures in _sums(_lines(accounts).filter(through_date__gte=since), "end_office"):
        found[end_office].add(*figures)
    return dict(found)


def _lines(accounts: QuerySet[Account]) -> QuerySet[InvoiceLine]:
    return InvoiceLine.objects.standing().filter(invoice__account__in=accounts, ref__startswith=USAGE_REF)


def _sums(lines: QuerySet[InvoiceLine], by: str) -> QuerySet:
    return lines.order_by(by).values_list(by, "jurisdiction").annotate(Sum("minutes"), Sum("amount"))
