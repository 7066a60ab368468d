"""The time limit on access usage (Cox §2.10.2). Past it, a correction is netted, and only a net increase is barred."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from django.db.models import Q, Sum

from settlement.billing.bill import Bill
from settlement.billing.period import AccessPeriod
from settlement.ledger.models import Invoice, InvoiceLine
from settlement.usage.models import UsageRow
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.refs import period_prefix, usage_ref
from tariffs.engine.calendar import past_limit
from tariffs.engine.lines import OWN_BILL_DATE, Line, LineKind, total
from tariffs.engine.money import ZERO, dollars

# Followed by a period's own bill date.
BARRED_REF = "barred:"


class Former(NamedTuple):
    """A row that was billed to the account and no longer stands there as billed."""

    row: Usage
    own_bill_date: date
    # The upload that replaced it, and the invoice that took it back.
    retired_by: int | None
    taken_back: int | None


def former_rows(bill: Bill, period: AccessPeriod, periods: Callable[[date], AccessPeriod]) -> list[Former]:
    """Those of the period, and of any other that shares days with its unbilled rows."""
    first, last = min(row.from_date for row in period.unbilled), max(row.through_date for row in period.unbilled)
    retired = bill.account.usage_rows.filter(through_date__gte=first, from_date__lte=last).exclude(retired_by=None)
    replaced = {pk: (by, day) for pk, by, day in retired.values_list("pk", "retired_by_id", "through_date")}
    days = {period.own_bill_date, *(bill.account.cycle.after(day) for _, day in replaced.values())}
    found = []
    for day in sorted(days):
        billed, standing = periods(day).billed, {row.id for row in periods(day).usage.standing}
        rows = {pk: row for pk, row in billed.ever_billed.items() if pk not in billed.rows or pk not in standing}
        for pk, row in (rows | _on_the_void(bill, day)).items():
            found.append(Former(row, day, replaced.get(pk, (None,))[0], billed.taken_back.get(pk)))
    return found


def successors(period: AccessPeriod, formers: Iterable[Former]) -> dict[int, set[date]]:
    """The unbilled rows that are not new usage, each with the periods of the rows whose place it takes.

    Any row for the same days may take a former row's place, but not once a file has come that plainly does.
    """
    day, billed = period.own_bill_date, period.billed
    found: dict[int, set[date]] = defaultdict(set)
    by_ref, by_upload, unbilled = defaultdict(list), defaultdict(list), period.unbilled
    for row in period.usage.standing:
        by_ref[usage_ref(day, row)].append(row)
        by_upload[row.upload_id].append(row)
    wanted: dict[tuple[date, date, frozenset[int]], set[date]] = defaultdict(set)
    for former in formers:
        alike = (row for row in by_ref[usage_ref(day, former.row)] if _share_days(row, former.row))
        since = former.taken_back or float("inf")
        uploads = {row.upload_id for row in alike if row.id not in billed.rows or billed.first_invoice[row.id] >= since}
        if former.retired_by and former.retired_by in by_upload:
            uploads.add(former.retired_by)
        wanted[former.row.from_date, former.row.through_date, frozenset(uploads)].add(former.own_bill_date)
    for (first, last, files), days in wanted.items():
        for row in unbilled:
            if row.from_date <= last and first <= row.through_date and (not files or row.upload_id in files):
                found[row.id] |= days
    # The file that corrects a period corrects it whole, whichever days its rows have.
    correcting = {row.upload_id for row in unbilled if row.id in found} & period.usage.corrections
    return {row.id: found.get(row.id, {day}) for row in unbilled if row.id in found or row.upload_id in correcting}


def merely_late(rows: Iterable[Usage], formers: Sequence[Former]) -> list[Usage]:
    """The rows that take the place of nothing."""
    replacing = {former.retired_by for former in formers}
    by_office = defaultdict(list)
    for former in formers:
        by_office[former.row.end_office].append(former.row)
    return [
        row
        for row in rows
        if row.upload_id not in replacing and not any(_share_days(row, old) for old in by_office[row.end_office])
    ]


def linked(days: Iterable[date], links: Mapping[date, Collection[date]]) -> Iterator[set[date]]:
    """The periods that are netted together, because usage has gone from one to another."""
    sets: list[set[date]] = []
    for day in days:
        members = {day, *links.get(day, ())}
        sets = [*(each for each in sets if not each & members), members.union(*(x for x in sets if x & members))]
    return iter(sets)


class Ceiling:
    """The most that some periods may come to, and what has to be left unbilled to keep them to it."""

    def __init__(self, bill: Bill, days: Collection[date], takes_back_a_credit: bool) -> None:
        refs = Q(*(Q(ref__startswith=period_prefix(day)) for day in days), _connector=Q.OR)
        barred = Q(ref__in=[f"{BARRED_REF}{day}" for day in days])
        invoices = bill.account.invoices.standing().filter(bill_date__gte=min(days))
        lines = InvoiceLine.objects.filter(refs | barred, invoice__in=invoices)
        sums = lines.order_by("invoice__bill_date", "invoice_id").values_list("invoice_id").annotate(Sum("amount"))
        amounts = dict(sums)
        self.billed = sum(amounts.values(), ZERO)
        self.barred = -(lines.filter(barred).aggregate(sum=Sum("amount"))["sum"] or ZERO)
        in_time = sum(
            amounts[each.pk]
            for each in Invoice.objects.filter(pk__among=amounts).defer("details")
            if not past_limit(bill.terms, max(days), each.first_issued_date)
        )
        peak = max(accumulate(amounts.values()), default=ZERO) if takes_back_a_credit or self.barred else ZERO
        self.most = max(self.billed, Decimal(in_time), peak)

    def to_bar(self, change: Decimal) -> Decimal:
        """How much more has to be barred. It is negative when a decrease frees what was barred before."""
        return max(ZERO, self.billed + self.barred + change - self.most) - self.barred


def barred_line(bill: Bill, own_bill_date: date, amount: Decimal, beside: Sequence[Line]) -> Line:
    period = bill.account.cycle.period(own_bill_date)
    if amount > 0:
        step = f"The corrected usage comes to {dollars(amount)} more than was billed in time. That is not charged."
    else:
        step = f"{dollars(-amount)} of the decrease is on charges that were never billed, being past {bill.limit}."
    return Line(
        kind=LineKind.CREDIT,
        description=f"Not charged, past {bill.limit}",
        quantity=Decimal(1),
        rate=-amount,
        amount=-amount,
        from_date=period.first,
        through_date=period.last,
        jurisdiction=max(beside, key=lambda line: abs(line.amount)).jurisdiction if total(beside) else "",
        ref=f"{BARRED_REF}{own_bill_date}",
        trace={"steps": [step], OWN_BILL_DATE: str(own_bill_date)},
    )


def _on_the_void(bill: Bill, day: date) -> dict[int, Usage]:
    """A rebill's original billed these in time."""
    if not bill.rebills:
        return {}
    ids = [pk for each in bill.rebills.billed_usage.filter(own_bill_date=day, is_reversal=False) for pk in each.row_ids]
    return {row[0]: Usage._make(row) for row in UsageRow.objects.filter(pk__among=ids).values_list(*Usage._fields)}


def _share_days(one: Usage, other: Usage) -> bool:
    return one.from_date <= other.through_date and other.from_date <= one.through_date
