"""Keeping the list of invoices that are out of date."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet, Subquery
from django.utils import timezone

from accounts.models import Account
from accounts.operations.locks import lock_account
from recordkeeping.locks import INTAKE, lock
from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill
from settlement.billing.differences import Found, find
from settlement.billing.models import BilledUsage, Difference, PriceChange
from settlement.billing.news import News
from settlement.billing.pricing import Pricer
from settlement.ledger.models import Dispute, Invoice
from settlement.ledger.queries.decreases import counted_so_far, credit_counted
from settlement.ledger.queries.periods import periods_of
from tariffs.engine.calendar import DAY, month_of
from tariffs.engine.circuits.rating import CIRCUIT_REF
from tariffs.engine.lines import Line
from tariffs.models import Tariff
from tariffs.queries import TariffShelf

Status = Difference.Status
UPGRADE = "Found on upgrading"
MOST_CAUSES = 3


def look_again() -> News:
    """Price again the periods that the changes since the last look may have touched."""
    news = News()
    if not _first_to_look_at():
        return news
    with transaction.atomic():
        lock(INTAKE)
        changes, shelf = list(PriceChange.objects.filter(looked_at=False)), TariffShelf()
        for account_id, causes in sorted(_touched(changes).items()):
            account = lock_account(account_id)
            look_at(account, causes, shelf, news)
            if any(change.cause == UPGRADE for change in changes):
                news.found += _credited_twice(account)
        PriceChange.objects.filter(pk__among=[change.pk for change in changes]).update(looked_at=True)
        if changes and changes[-1].pk < _latest_change()[0][0]:
            PriceChange.objects.create(cause="Changes were committed out of order", looked_at=True)
    return news


def price_edition() -> int | None:
    """A number that stays the same for as long as every price does. None while a change has not been looked at."""
    latest, first_pending = next(iter(_latest_change()), (0, None))
    return None if first_pending else latest


@prepared
def _first_to_look_at() -> QuerySet[PriceChange, int]:
    return PriceChange.objects.filter(looked_at=False).values_list("pk", flat=True)[:1]


@prepared
def _latest_change() -> QuerySet[PriceChange, Any]:
    first_pending = Subquery(PriceChange.objects.filter(looked_at=False).values("pk")[:1])
    return PriceChange.objects.order_by("-pk").values_list("pk", first_pending)[:1]


def look_again_at(invoices: Iterable[Invoice]) -> None:
    """For those that were being worked out as a price changed, and that the look at that change could not yet see."""
    for each in invoices:
        days = periods_of(each) or {each.bill_date}
        scope = {"account_id": each.account_id, "first_bill_date": min(days), "last_bill_date": max(days)}
        PriceChange.objects.create(cause="A price changed while the bill was being issued", **scope)
    look_again()


def look_after(document: Invoice, own_bill_dates: Collection[date], bill: Bill | None = None) -> None:
    """Bring these periods' differences up to date with a void, or with a bill's invoice. The caller holds the lock."""
    account = document.account
    if bill is None:
        account.differences.filter(billed_on=document.original).update(status=Status.ACCEPTED, billed_on=None)
    shelf = bill.shelf if bill else TariffShelf()
    look_at(account, {day: [] for day in own_bill_dates}, shelf, News(), document if bill else None)
    if bill and (closed := list(filter(bill.past_limit, bill.pending.accepted))):
        barred = account.differences.accepted().filter(own_bill_date__in=closed, amount__gt=0)
        barred.update(status=Status.LEFT, reason=f"It was past {bill.limit} when the next bill came.")


def note_purchases(invoice: Invoice, lines: Iterable[Line]) -> None:
    """Circuit lines count as purchases in their invoice's month, so a later bill's discount may rest on them."""
    if any(line.ref.startswith(CIRCUIT_REF) for line in lines):
        carrier_id, first = invoice.account.carrier_id, month_of(invoice.bill_date).last + DAY
        if _billed_since(carrier_id, first):
            cause = f"Purchases changed: the circuits on invoice {invoice}"
            PriceChange.objects.create(cause=cause, carrier_id=carrier_id, first_bill_date=first)


@prepared
def _billed_since(carrier_id: int, first: date) -> QuerySet[Invoice, int]:
    invoices = Invoice.objects.filter(account__carrier_id=carrier_id, bill_date__gte=first)
    return invoices.order_by().values_list("pk", flat=True)[:1]


def look_at(
    account: Account, causes: dict[date, list[str]], shelf: TariffShelf, news: News, carrier: Invoice | None = None
) -> None:
    """`causes` are by own bill date. With none, no price has changed, and a decision stands whatever the amount."""
    pricer = Pricer(Bill(account, date.max, timezone.localdate(), shelf))
    for day, reasons in sorted(causes.items()):
        rows = list(account.differences.filter(own_bill_date=day).exclude(status=Status.BILLED))
        found = find(pricer, day, [each for each in rows if each.status == Status.LEFT])
        pending = {each.invoice_id: each for each in rows if each.status != Status.LEFT}
        for number, each in found.items():
            known = pending.pop(number, None) or Difference(account=account, invoice_id=number, own_bill_date=day)
            if _update(known, each, reasons):
                news.found.append(known)
        for gone in pending.values():
            if carrier and gone.status == Status.ACCEPTED:
                gone.status, gone.billed_on = Status.BILLED, carrier
                gone.save()
            else:
                news.cleared |= {gone.invoice_id} if gone.status == Status.OPEN or reasons else set()
                gone.delete()


def _update(known: Difference, found: Found, causes: Sequence[str]) -> bool:
    changed = known.pk is None or (known.amount, known.held) != (found.amount, found.held)
    known.amount, known.held, known.parts = found.amount, found.held, found.parts
    if changed and (causes or known.pk is None):
        named = list(dict.fromkeys([*filter(None, known.cause.split("\n")), *causes]))
        more = ["And other changes"] if len(named) > MOST_CAUSES + 1 else []
        known.cause = "\n".join([*named[:MOST_CAUSES], *more] if more else named) or "An earlier change of price"
        settled = bool(found.settled) and not found.held
        known.status, known.reason = (Status.ACCEPTED, found.settled) if settled else (Status.OPEN, "")
        known.after_date, known.found_at, known.decided_at, known.decided_by = (
            found.after_date,
            timezone.now(),
            None,
            "",
        )
    known.save()
    return changed


def _touched(changes: Iterable[PriceChange]) -> dict[int, dict[date, list[str]]]:
    """By account, then by own bill date, the causes that may bear on it."""
    alike = defaultdict(list)
    for each in changes:
        scope = each.account_id, each.carrier_id, each.tariff_id, each.end_office
        alike[*scope, each.first_bill_date, each.last_bill_date].append(each)
    touched: dict[int, dict[date, list[str]]] = defaultdict(lambda: defaultdict(list))
    for members in alike.values():
        for account_id, day in _periods(members[0]):
            touched[account_id][day] += (each.cause for each in members[: MOST_CAUSES + 2])
    return touched


def _periods(change: PriceChange) -> set[tuple[int, date]]:
    invoices = Invoice.objects.bills().standing().filter(bill_date__gte=change.first_bill_date).order_by()
    if change.account_id:
        invoices = invoices.filter(account_id=change.account_id)
    if change.carrier_id:
        invoices = invoices.filter(account__carrier_id=change.carrier_id)
    if not invoices.exists():
        return set()
    if change.tariff_id:
        invoices = invoices.filter(account__in=_accounts_under(change.tariff_id))
    days = change.first_bill_date, change.last_bill_date
    usage = BilledUsage.objects.filter(invoice__in=invoices, own_bill_date__range=days)
    usage = usage.filter(ref__contains=f":{change.end_office}:") if change.end_office else usage
    found = set(usage.values_list("invoice__account_id", "own_bill_date").distinct())
    if not (change.end_office or change.tariff_id or change.carrier_id):
        # A tax is on other charges too.
        found |= set(invoices.filter(bill_date__range=days).values_list("account_id", "bill_date"))
    return found


def _accounts_under(tariff_id: int) -> QuerySet[Account]:
    tariffs = [each.pk for each in Tariff.objects.all() if tariff_id in (base.pk for base in each.lineage())]
    paths = (
        "tariff",
        "interstate_tariff",
        "ilec_tariff",
        "local_tariff",
        "tariff_changes__tariff",
        "contract_rates__tariff",
    )
    return Account.objects.filter(Q(*(Q(**{f"{path}__in": tariffs}) for path in paths), _connector=Q.OR))


def _credited_twice(account: Account) -> Iterator[Difference]:
    """The first release gave a dispute's credit and a correction for the same thing side by side."""
    credited = Dispute.objects.filter(invoice__account=account, credited__gt=0, goodwill=False)
    for invoice in account.invoices.standing().filter(pk__in=credited.values("invoice")):
        if (amount := credit_counted(invoice) - counted_so_far(invoice)) > 0:
            parts = {"disputes": list(credited.filter(invoice=invoice).values_list("pk", flat=True))}
            cause = "A dispute's credit and a later correction both gave this amount"
            yield account.differences.create(invoice=invoice, amount=amount, cause=cause, parts=parts)
