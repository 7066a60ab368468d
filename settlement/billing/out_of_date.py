"""Keeping the list of invoices that are out of date, and what staff decide about them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import Account
from accounts.operations.locks import lock_account, lock_accounts
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from recordkeeping.locks import INTAKE, lock
from settlement.billing.bill import Bill
from settlement.billing.differences import Found, find
from settlement.billing.models import BilledUsage, Difference, PriceChange
from settlement.billing.pricing import Pricer
from settlement.ledger.models import Dispute, Invoice, Recount
from settlement.ledger.operations.entries import require_text
from settlement.ledger.queries.decreases import counted_so_far, credit_counted
from settlement.ledger.queries.periods import periods_of
from tariffs.engine.calendar import DAY, month_of
from tariffs.engine.circuits.rating import CIRCUIT_REF
from tariffs.engine.lines import Line, total
from tariffs.engine.money import dollars
from tariffs.engine.wording import counted, first_few
from tariffs.models import Tariff
from tariffs.queries import TariffShelf

Status = Difference.Status
UPGRADE = "Found on upgrading"
MOST_NAMED, MOST_CAUSES = 20, 3
HOW_TO_DECIDE = "Decide under Out-of-date invoices, or with `settlement adjust`."


@dataclass
class News:
    """What a look has found: differences that are new or have changed, and the numbers of those that have gone."""

    found: list[Difference] = field(default_factory=list)
    cleared: set[int] = field(default_factory=set)

    def sentences(self) -> list[str]:
        said = described([each for each in self.found if each.status == Status.OPEN])
        ordered = [each for each in self.found if each.status == Status.ACCEPTED and each.after_date > date.min]
        said += [
            f"The next bill adjusts invoice {x.invoice_id:06} ({x.account}) by {dollars(x.amount)}." for x in ordered
        ]
        if cleared := sorted(self.cleared - {each.invoice_id for each in self.found}):
            said.append(f"No longer out of date: {first_few([f'{number:06}' for number in cleared], MOST_NAMED)}.")
        return said


def described(differences: Sequence[Difference]) -> list[str]:
    """A sentence for each invoice, and one on what to do."""
    by_invoice = defaultdict(list)
    for each in differences:
        by_invoice[each.invoice_id].append(each)
    said = []
    for number, its in sorted(by_invoice.items())[:MOST_NAMED]:
        held = next((each.held for each in its if each.held), "")
        outcome = f", and cannot be priced again. {held}" if held else f" by {dollars(total(its))}."
        said.append(f"Invoice {number:06} ({its[0].account}) is out of date{outcome}")
    if len(by_invoice) > MOST_NAMED:
        said.append(f"In all, {counted(len(by_invoice), 'invoice')} are out of date, by {dollars(total(differences))}.")
    return [*said, HOW_TO_DECIDE] if said else []


def look_again() -> News:
    """Price again the periods that the changes since the last look may have touched."""
    pending, news = PriceChange.objects.filter(looked_at=False), News()
    if not pending.exists():
        return news
    with transaction.atomic():
        lock(INTAKE)
        changes, shelf = list(pending.all()), TariffShelf()
        for account_id, causes in sorted(_touched(changes).items()):
            account = lock_account(account_id)
            _look_at(account, causes, shelf, news)
            if any(change.cause == UPGRADE for change in changes):
                news.found += _credited_twice(account)
        PriceChange.objects.filter(pk__among=[change.pk for change in changes]).update(looked_at=True)
    return news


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
    _look_at(account, {day: [] for day in own_bill_dates}, shelf, News(), bill and document)
    if bill and (closed := list(filter(bill.past_limit, bill.pending.accepted))):
        barred = account.differences.accepted().filter(own_bill_date__in=closed, amount__gt=0)
        barred.update(status=Status.LEFT, reason=f"It was past {bill.limit} when the next bill came.")


def note_purchases(invoice: Invoice, lines: Iterable[Line]) -> None:
    """Circuit lines count as purchases in their invoice's month, so a later bill's discount may rest on them."""
    if any(line.ref.startswith(CIRCUIT_REF) for line in lines):
        carrier_id, first = invoice.account.carrier_id, month_of(invoice.bill_date).last + DAY
        if Invoice.objects.filter(account__carrier_id=carrier_id, bill_date__gte=first).exists():
            cause = f"Purchases changed: the circuits on invoice {invoice}"
            PriceChange.objects.create(cause=cause, carrier_id=carrier_id, first_bill_date=first)


def accept(differences: QuerySet[Difference]) -> list[Difference]:
    """Put them on their accounts' next bills."""
    return _decide(differences, Status.ACCEPTED, "")


def leave(differences: QuerySet[Difference], reason: str) -> list[Difference]:
    """Let the invoices stand as they are."""
    return _decide(differences, Status.LEFT, require_text(reason, "the reason for leaving it"))


@transaction.atomic
def reconsider(difference: Difference) -> None:
    """Take back a decision, so long as no bill has acted on it."""
    account = lock_account(difference.account_id)
    difference.refresh_from_db()
    if difference.status not in (Status.ACCEPTED, Status.LEFT):
        raise Refusal(f"The difference on invoice {difference.invoice} is {difference.get_status_display().lower()}.")
    difference.status, difference.decided_at, difference.decided_by, difference.reason = Status.OPEN, None, "", ""
    difference.save()
    if difference.own_bill_date:
        _look_at(account, {difference.own_bill_date: []}, TariffShelf(), News())
    else:
        Recount.objects.filter(invoice=difference.invoice).delete()
        difference.invoice.disputes.filter(pk__in=difference.parts["disputes"]).update(goodwill=False)


@transaction.atomic
def _decide(differences: QuerySet[Difference], status: Difference.Status, reason: str) -> list[Difference]:
    lock_accounts(differences.values_list("account_id", flat=True))
    chosen = list(differences.filter(status=Status.OPEN).select_related("account", "invoice"))
    for each in chosen:
        if each.held and status == Status.ACCEPTED:
            raise Refusal(f"Invoice {each.invoice} cannot be priced again yet. {each.held}")
        each.status, each.reason, each.decided_at, each.decided_by = status, reason, timezone.now(), current_actor()
        each.save()
        if each.own_bill_date is None and status == Status.ACCEPTED:
            Recount.objects.get_or_create(invoice=each.invoice, account=each.account)
        elif each.own_bill_date is None:
            each.invoice.disputes.filter(pk__in=each.parts["disputes"]).update(goodwill=True)
    return chosen


def _look_at(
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
