"""Toll and WATS calls. Allowances, tiers and minimums belong to a whole period, so any change prices it all again."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import accumulate
from typing import Any

from django.db.models import Q, Sum

from accounts.models import Account
from accounts.queries.subscriptions import enrollments
from recordkeeping.bulk import insert_rows
from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.billing.models import ItemisedCall
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.models import TollCall
from settlement.usage.operations.marks import mark_calls
from settlement.usage.queries.toll import calls_in, in_order, outside_life, own_bill_dates_with_calls
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.lines import Hold, Line, LineKind, total
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.toll.month import Item, period_ref, rate_period
from tariffs.engine.toll.values import Enrollment
from tariffs.engine.wording import counted
from tariffs.queries import TariffShelf

MOST_PERIODS_NAMED = 10


def charges(bill: Bill, taken: Sequence[Enrollment]) -> Charges:
    result = Charges(details={"subscriptions": [_noted(each) for each in taken]})
    earlier = own_bill_dates_with_calls(bill.account, bill.bill_date) | _unsettled_bill_dates(bill, taken)
    for own_bill_date in sorted({bill.bill_date, *earlier}, reverse=True):
        result.add(_period_charges(bill, own_bill_date, taken))
    return result


def _period_charges(bill: Bill, own_bill_date: date, taken: Sequence[Enrollment]) -> Charges:
    period = bill.account.cycle.period(own_bill_date)
    calls = calls_in(bill.account, period)
    new = set(calls.unbilled().values_list("pk", flat=True))
    retired = list(calls.to_reverse().values_list("pk", flat=True))
    outside = outside_life(bill.account)
    strays = calls.standing().filter(outside, invoice_number__isnull=False, reversal_number=None)
    retired += strays.values_list("pk", flat=True)
    standing, billed = calls.standing().exclude(outside), _billed(bill, period)
    owed, items = rate_period(bill.tariff.plans, taken, period, in_order(standing))
    warnings = []
    if bill.past_limit(own_bill_date) and (barred := total(owed) - total(billed)) > 0:
        # Calls for the days of ones that were billed in time, and credited, are not new.
        former = calls.filter(Q(reversal_number__isnull=False) | Q(earlier_invoice_number__isnull=False))
        back = standing.filter(Q(invoice_number__isnull=False) | Q(start_date__in=former.values("start_date")))
        most = _most_billed(bill, period) if back.filter(invoice_number=None).exists() else ZERO
        if most > total(billed):
            whole = total(owed)
            owed, items = rate_period(bill.tariff.plans, taken, period, in_order(back))
            owed = [*owed, *_held_to(most, owed, bill, period)]
            barred = whole - total(owed)
        message = f"Calls worth {dollars(barred)} belong to the bill of {own_bill_date}, which is past {bill.limit}."
        warnings = (
            [BillWarning(f"past-limit-toll:{own_bill_date}", f"{message} They are not billed.")] if barred else []
        )
        if most <= total(billed):
            return Charges(warnings=warnings)
    record = partial(_record, items=[item for item in items if item.call_id in new], retired=retired)
    return Charges(lines=_difference(owed, billed), warnings=warnings, on_issue=[record])


def _most_billed(bill: Bill, period: Period) -> Decimal:
    """The most that the period's calls have stood billed at."""
    invoices = bill.account.invoices.standing().filter(bill_date__gt=period.last)
    lines = InvoiceLine.objects.filter(invoice__in=invoices, ref__startswith=period_ref(period))
    sums = lines.order_by("invoice__bill_date", "invoice_id").values_list("invoice_id").annotate(Sum("amount"))
    return max(accumulate(amount for _, amount in sums), default=ZERO)


def _held_to(most: Decimal, owed: Sequence[Line], bill: Bill, period: Period) -> list[Line]:
    if (excess := total(owed) - most) <= 0:
        return []
    step = f"The corrected calls come to {dollars(excess)} more than was billed in time. That is not charged."
    line = Line(
        kind=LineKind.TOLL,
        description=f"Not charged, past {bill.limit}",
        quantity=Decimal(1),
        rate=-excess,
        amount=-excess,
        from_date=period.first,
        through_date=period.last,
        jurisdiction=max(owed, key=lambda each: each.amount).jurisdiction,
        ref=f"{period_ref(period)}barred",
        trace={"steps": [step]},
    )
    return [line]


def toll_effect(gained_ids: Collection[int], lost_ids: Collection[int], today: date) -> list[str]:
    """What it does to the charges that these calls have begun and ceased to stand."""
    changed = TollCall.objects.filter(pk__among=[*gained_ids, *lost_ids]).exclude(account=None)
    days = list(changed.order_by().values_list("account_id", "start_date").distinct())
    accounts, shelf = Account.objects.in_bulk({pk for pk, _ in days}), TariffShelf()
    sentences, change = [], ZERO
    for account_id, bill_date in sorted({(pk, accounts[pk].cycle.after(day)) for pk, day in days}):
        bill = Bill(account := accounts[account_id], bill_date, today, shelf)
        taken = [each.not_before(account.start_date) for each in enrollments(account)]
        calls = calls_in(account, bill.period).exclude(outside_life(account))
        before = calls.filter(Q(retired_by=None) | Q(pk__among=lost_ids)).exclude(pk__among=gained_ids)
        try:
            was, now = (
                total(rate_period(bill.tariff.plans, taken, bill.period, in_order(each))[0])
                for each in (before, calls.standing())
            )
        except Hold as hold:
            sentences.append(f"{account}, {bill.period}: the charges cannot be worked out yet. {hold}")
            continue
        change += now - was
        sentences.append(f"{account}, {bill.period}: toll charges go from {dollars(was)} to {dollars(now)}.")
    if len(sentences) > MOST_PERIODS_NAMED:
        sentences[MOST_PERIODS_NAMED:] = [f"And {counted(len(sentences) - MOST_PERIODS_NAMED, 'more period')}."]
    if change:
        sentences.append(f"Before tax, that is {dollars(abs(change))} {'more' if change > 0 else 'less'}.")
    return sentences


def _billed(bill: Bill, period: Period) -> list[InvoiceLine]:
    lines = InvoiceLine.objects.unreversed().filter(invoice__account=bill.account, invoice__bill_date__gt=period.last)
    return list(lines.filter(ref__startswith=period_ref(period)))


def _difference(owed: Sequence[Line], billed: Sequence[InvoiceLine]) -> list[Line]:
    """Take back each billed line that is no longer right, and charge each owed line that does not stand billed."""
    right = {_figures(line) for line in owed} & {_figures(line) for line in billed}
    reason = "its period's calls or subscriptions have changed"
    reversals = [line.reversal(reason) for line in billed if _figures(line) not in right]
    return [*reversals, *(line for line in owed if _figures(line) not in right)]


def _figures(line: Line | InvoiceLine) -> tuple[object, ...]:
    return line.ref, line.quantity, line.rate, line.amount


def _record(invoice: Invoice, *, items: Sequence[Item], retired: Sequence[int]) -> None:
    insert_rows(ItemisedCall, ({"invoice_id": invoice.number, **item._asdict()} for item in items))
    mark_calls(invoice.number, billed=[item.call_id for item in items], taken_back=retired)


def _unsettled_bill_dates(bill: Bill, taken: Sequence[Enrollment]) -> set[date]:
    """Earlier periods whose subscriptions are no longer as the last invoice noted them, or whose invoice is void."""
    earlier = bill.account.invoices.filter(bill_date__lt=bill.bill_date)
    bills = earlier.standing().exclude(kind=Invoice.Kind.CREDIT_NOTE).order_by("bill_date", "number")
    last = bills.values_list("bill_date", "details").last()
    last_date = last[0] if last else bill.account.start_date
    details: dict[str, Any] = last[1] if last else {}
    noted = [_recalled(each) for each in details.get("subscriptions", ())]
    cycle = bill.account.cycle
    changed = {
        day
        for day in cycle.dates(bill.account.start_date + DAY, min(last_date, bill.bill_date - DAY))
        if _within(noted, cycle.period(day)) != _within(taken, cycle.period(day))
    }
    voided = earlier.filter(kind=Invoice.Kind.VOID).values_list("original__bill_date", flat=True)
    not_rebilled = set(voided) - set(bills.values_list("bill_date", flat=True))
    return changed | not_rebilled


def _within(taken: Iterable[Enrollment], period: Period) -> list[dict[str, Any]]:
    served = ((each, days) for each in taken if (days := each.days_in(period)))
    return [vars(replace(each, start=days.first, stop=days.last)) for each, days in served]


def _noted(enrollment: Enrollment) -> dict[str, Any]:
    return vars(enrollment) | {"start": str(enrollment.start), "stop": enrollment.stop and str(enrollment.stop)}


def _recalled(noted: dict[str, Any]) -> Enrollment:
    days: dict[str, Any] = {name: noted[name] and date.fromisoformat(noted[name]) for name in ("start", "stop")}
    return Enrollment(**noted | days)
