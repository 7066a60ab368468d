"""Switched access: the period's usage, usage that came late, and corrections to what was billed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import partial

from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.billing.corrections import adjusted_bill_dates, billed_lines, lines_to_correct
from settlement.billing.pricing import Pricer
from settlement.billing.records import record_usage
from settlement.billing.review import usage_warnings
from settlement.ledger.models import InvoiceLine
from settlement.usage.queries.periods import PeriodUsage, own_bill_dates_with_work, period_usage
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import rate_usage
from tariffs.engine.access.refs import usage_ref
from tariffs.engine.access.review import review_pricing
from tariffs.engine.calendar import DAY
from tariffs.engine.durations import MINUTE
from tariffs.engine.lines import total
from tariffs.engine.money import dollars, figure, to_places


def charges(bill: Bill) -> Charges:
    result = Charges()
    own_bill_dates = own_bill_dates_with_work(bill.account, bill.bill_date) | adjusted_bill_dates(bill)
    if bill.rebills:
        own_bill_dates &= {bill.bill_date, *bill.rebills.billed_usage.values_list("own_bill_date", flat=True)}
    if own_bill_dates:
        pricer = Pricer(bill)
        for own_bill_date in sorted(own_bill_dates, reverse=True):
            result.add(_period_charges(bill, own_bill_date, pricer))
    # An empty period is news only on the account's latest bill date.
    if bill.bill_date not in own_bill_dates and bill.bill_date == bill.account.cycle.before(bill.run_date + DAY):
        result.warnings += usage_warnings(bill, ())
    return result


@dataclass
class _Work:
    """What one period needs on this bill."""

    new: list[Usage]
    # Rows that stand, and are billed afresh because their lines are taken back.
    again: list[Usage] = field(default_factory=list)
    # The lines to take back, each with the reason.
    wrong: dict[InvoiceLine, str] = field(default_factory=dict)


def _period_charges(bill: Bill, own_bill_date: date, pricer: Pricer) -> Charges:
    usage = period_usage(bill.account, bill.account.cycle.period(own_bill_date))
    work = _work(bill, own_bill_date, usage, pricer)
    if not bill.past_limit(own_bill_date):
        return _priced(own_bill_date, work, usage, pricer)
    # Past the limit, only a correction that lowers the bill goes through (Cox §2.10.2).
    work.new = [row for row in work.new if work.wrong and row.upload_id in usage.corrections]
    result = _priced(own_bill_date, work, usage, pricer)
    if (increase := total(result.lines)) > 0:
        message = (
            f"A correction would add {dollars(increase)} to the bill of {own_bill_date}, "
            f"which is past {bill.limit}. It is not billed."
        )
        result = Charges(warnings=[BillWarning(f"past-limit-correction:{own_bill_date}", message)])
    if too_late := set(usage.unbilled) - set(work.new):
        result.warnings.append(_too_late(bill, own_bill_date, too_late))
    return result


def _work(bill: Bill, own_bill_date: date, usage: PeriodUsage, pricer: Pricer) -> _Work:
    if not usage.billed and not usage.to_reverse:
        return _Work(usage.unbilled)
    wrong = lines_to_correct(billed_lines(bill.account, own_bill_date), usage, pricer.factors(own_bill_date), bill)
    refs = {line.ref for line in wrong}
    return _Work(usage.unbilled, [row for row in usage.billed if usage_ref(own_bill_date, row) in refs], wrong)


def _priced(own_bill_date: date, work: _Work, usage: PeriodUsage, pricer: Pricer) -> Charges:
    result = Charges(lines=[line.reversal(reason) for line, reason in work.wrong.items()])
    if rows := [*work.again, *work.new]:
        pricing = pricer.pricing(own_bill_date, usage.standing)
        lines = rate_usage(rows, pricing)
        result.lines += lines
        if own_bill_date == pricer.bill.bill_date:
            result.warnings += usage_warnings(pricer.bill, rows)
            result.warnings += (BillWarning(*finding) for finding in review_pricing(rows, lines, pricing))
        if discount := pricing.discount:
            result.warnings += _missing_purchases(pricer.bill, discount.missing_months)
            if own_bill_date == pricer.bill.bill_date:
                result.details["discount"] = discount.facts()
    result.on_issue.append(
        partial(
            record_usage,
            own_bill_date=own_bill_date,
            new=work.new,
            again=work.again,
            retired=usage.to_reverse,
            lines=tuple(result.lines),
        )
    )
    return result


def _missing_purchases(bill: Bill, months: Sequence[date]) -> list[BillWarning]:
    return [
        BillWarning(
            f"no-purchases:{month:%Y-%m}",
            f"{bill.account.carrier} has no purchases on file for {month:%B %Y}, so the month counts as zero "
            "in its discount. Load them, or a zero if there were none.",
        )
        for month in months
    ]


def _too_late(bill: Bill, own_bill_date: date, rows: Iterable[Usage]) -> BillWarning:
    minutes = to_places(Decimal(sum(row.milliseconds for row in rows)) / MINUTE, 2)
    return BillWarning(
        f"past-limit:{own_bill_date}",
        f"{figure(minutes)} minutes that belong on the bill of {own_bill_date} are past {bill.limit}. "
        "They stay on file and are not billed.",
    )
