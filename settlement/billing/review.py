"""Warnings about a bill's own period, and their dismissal."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db.models import Q, QuerySet

from accounts.models import Account
from accounts.queries.narrower_factors import beaten_pius
from recordkeeping.errors import Refusal
from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill, BillWarning
from settlement.billing.models import BilledUsage, Dismissal
from settlement.ledger.models import Invoice
from settlement.usage.queries.doubts import idle_replacements_of, reaching_back
from settlement.usage.queries.rejections import rejected_in
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.refs import read_usage_ref
from tariffs.engine.access.review import Earlier, review_usage
from tariffs.engine.calendar import DAY, Period
from tariffs.engine.traffic import UNKNOWN
from tariffs.engine.wording import counted, first_few

RECENT_PERIODS = 3


def usage_warnings(bill: Bill, usage: Sequence[Usage]) -> list[BillWarning]:
    return [
        *_period_warnings(bill, usage),
        *_file_warnings(bill),
        *_factor_warnings(bill, usage),
        *_rejection_warnings(bill),
    ]


def _factor_warnings(bill: Bill, usage: Sequence[Usage]) -> list[BillWarning]:
    scopes = sorted({(row.direction, row.traffic, row.trunk_group) for row in usage if row.jurisdiction == UNKNOWN})
    beaten = beaten_pius(bill.account, bill.bill_date, scopes) if scopes else []
    return [BillWarning(f"narrower-piu:{each.narrower.id}:{each.newer.id}", str(each)) for each in beaten]


def _file_warnings(bill: Bill) -> Iterator[BillWarning]:
    """About the rows that this bill is the first to take, whichever period they are of."""
    account = bill.account
    for upload_id, _, sentence in idle_replacements_of(account, bill.bill_date):
        yield BillWarning(f"replaces-nothing:{upload_id}", sentence.replace(" (--instead-of)", ""))
    for upload_id, name, first in reaching_back(account, bill.bill_date):
        yield BillWarning(
            f"before-start:{upload_id}",
            f"{name} has usage from {first}, before the account's start on {account.start_date}. "
            "Its rows cannot be split by day, and are billed whole.",
        )


def _rejection_warnings(bill: Bill) -> Iterator[BillWarning]:
    days = _days_of_service(bill.account, bill.bill_date)
    count, files = rejected_in(bill.account, days) if days else (0, [])
    if count:
        yield BillWarning(
            f"rejected:{bill.bill_date}:{files[-1].pk}",
            f"The bill may lack {counted(count, 'rejected call record')} of this period, from "
            f"{first_few([each.name for each in files])}. The upload's page has them, to be mended and loaded.",
        )


def _period_warnings(bill: Bill, usage: Sequence[Usage]) -> list[BillWarning]:
    days = _days_of_service(bill.account, bill.bill_date)
    if days and (bill.is_preview or bill.run_date < bill.bill_date):
        # In a preview, the reports for the last days are still to come.
        last_reported = max((row.through_date for row in usage), default=date.min)
        days = Period(days.first, min(days.last, last_reported)) if last_reported >= days.first else None
    if days is None:
        return []
    cycle = bill.account.cycle
    recent = list(cycle.dates(bill.bill_date - relativedelta(months=RECENT_PERIODS, day=1), bill.bill_date - DAY))
    year_before = cycle.after(bill.bill_date - relativedelta(years=1, day=1) - DAY)
    billed = _billed(bill.account, year_before, recent[0], recent[-1])
    findings = review_usage(usage, days, [billed[day] for day in recent if day in billed], billed.get(year_before))
    return [BillWarning(*finding) for finding in findings]


def undismissed(account: Account, warnings: Sequence[BillWarning]) -> list[BillWarning]:
    dismissed = {each.key for each in account.listed("dismissals")} if warnings else set()
    return [warning for warning in dict.fromkeys(warnings) if warning.key not in dismissed]


def dismiss(account: Account, warning: BillWarning, note: str) -> Dismissal:
    if not note.strip():
        raise Refusal("Say why the warning needs no action.")
    values = {"message": warning.message, "note": note.strip()}
    return Dismissal.objects.get_or_create(account=account, key=warning.key, defaults=values)[0]


def _days_of_service(account: Account, bill_date: date) -> Period | None:
    period = account.cycle.period(bill_date)
    first, last = max(period.first, account.start_date), min(period.last, (account.stop_date or date.max) - DAY)
    return Period(first, last) if first <= last else None


def _billed(account: Account, year_before: date, first: date, last: date) -> dict[date, Earlier]:
    by_office: dict[date, Counter[str]] = defaultdict(Counter)
    for own_bill_date, ref, milliseconds in _time_billed(account.pk, year_before, first, last):
        by_office[own_bill_date][read_usage_ref(ref).end_office] += milliseconds
    return {
        day: Earlier(days.days, offices)
        for day, offices in by_office.items()
        if (days := _days_of_service(account, day))
    }


@prepared
def _time_billed(account_id: int, year_before: date, first: date, last: date) -> QuerySet[BilledUsage, Any]:
    invoices = Invoice.objects.standing().filter(account=account_id, bill_date__gte=year_before)
    days = Q(own_bill_date=year_before) | Q(own_bill_date__range=(first, last))
    return BilledUsage.objects.filter(days, invoice__in=invoices).values_list("own_bill_date", "ref", "milliseconds")
