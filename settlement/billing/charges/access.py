"""Switched access: for each period that something has touched, what is owed less what stands billed."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any

from settlement.billing import limit
from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.billing.period import AccessPeriod, Correction
from settlement.billing.period_tax import TAX_PART, TaxPeriod
from settlement.billing.pricing import Pricer
from settlement.billing.records import record_usage
from settlement.billing.review import usage_warnings
from settlement.ledger.queries.decreases import CORRECTS, LATE_USAGE
from settlement.usage.queries.periods import own_bill_dates_with_work
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import rate_usage
from tariffs.engine.access.review import review_pricing
from tariffs.engine.calendar import DAY, past_limit
from tariffs.engine.durations import MINUTE
from tariffs.engine.lines import total
from tariffs.engine.money import ZERO, dollars, figure, to_places


def charges(bill: Bill) -> Charges:
    days = own_bill_dates_with_work(bill.account, bill.bill_date)
    if bill.rebills:
        days &= {bill.bill_date, *bill.rebills.billed_usage.values_list("own_bill_date", flat=True)}
    days |= {day for day, parts in bill.pending.accepted.items() if parts.keys() - {TAX_PART}}
    result = _Work(bill).charges(sorted(days, reverse=True)) if days else Charges()
    # An empty period is news only on the account's latest bill date.
    if bill.bill_date not in days and bill.bill_date == bill.account.cycle.before(bill.run_date + DAY):
        result.warnings += usage_warnings(bill, ())
    return result


class _Work:
    def __init__(self, bill: Bill) -> None:
        self.bill, self.result = bill, Charges()
        self.period = cache(partial(AccessPeriod, Pricer(bill)))
        self.formers = cache(lambda day: limit.former_rows(bill, self.period(day), self.period))
        # For a period past the limit: those whose usage its new rows take the place of.
        self.links: dict[date, set[date]] = {}

    def charges(self, days: Sequence[date]) -> Charges:
        corrections = {day: self._correction(day) for day in days}
        for members in limit.linked(filter(self.bill.past_limit, days), self.links):
            self._keep_to_the_limit(members, corrections)
        for day, correction in corrections.items():
            self._add(day, correction)
        return self.result

    def _correction(self, day: date) -> Correction:
        bill, period = self.bill, self.period(day)
        rows, accepted = period.usage.standing, bill.pending.accepted.get(day, {})
        if past_limit(bill.terms, day, bill.run_date) and period.unbilled:
            allowed = limit.successors(period, self.formers(day))
            self.links[day] = set().union(*allowed.values())
            if too_late := {row for row in period.unbilled if row.id not in allowed}:
                self.result.warnings.append(_too_late(bill, day, too_late))
                rows = [row for row in rows if row not in too_late]
        if not period.billed.rows:
            return period.correction(rows, {})
        # A batch whose tax has changed keeps its lines, or they would take the new tax before staff have decided.
        frozen = set() if TAX_PART in accepted else TaxPeriod.of(bill.account, day).out_of_date
        if bill.rebills:
            later = set(bill.account.invoices.filter(bill_date__gt=bill.bill_date).values_list("pk", flat=True))
            of_later = {x.key for each in period.billed.batches.values() for x in each if x.number in later}
            frozen, accepted = frozen | later, {key: part for key, part in accepted.items() if key not in of_later}
        return period.correction(rows, accepted, frozen)

    def _keep_to_the_limit(self, members: set[date], corrections: dict[date, Correction]) -> None:
        bill = self.bill
        closed = sorted(day for day in members & corrections.keys() if bill.past_limit(day))
        lines = [line for day in closed for line in corrections[day].lines]
        others = (total(corrections[day].lines) for day in (members & corrections.keys()) - set(closed))
        credited = sum((min(ZERO, amount) for amount in others), ZERO)
        if not lines:
            return
        change = total(lines) + credited
        barred = limit.Ceiling(bill, members, any(corrections[day].new for day in closed)).to_bar(change)
        if barred > 0:
            message = (
                f"A correction would add {dollars(barred)} to the bill of {closed[-1]}, "
                f"which is past {bill.limit}. That is not billed."
            )
            self.result.warnings.append(BillWarning(f"past-limit-correction:{closed[-1]}", message))
        if barred > 0 and barred == change and not credited:
            corrections.update({day: Correction() for day in closed})
        elif barred:
            day = max(closed, key=lambda day: barred * total(corrections[day].lines))
            corrections[day].lines.append(limit.barred_line(bill, day, barred, corrections[day].lines))

    def _add(self, day: date, correction: Correction) -> None:
        bill, period, result = self.bill, self.period(day), self.result
        result.lines += correction.lines
        rows: dict[str, Any] = {"new": correction.new, "again": correction.again, "retired": correction.gone}
        result.on_issue.append(partial(record_usage, own_bill_date=day, lines=tuple(correction.lines), **rows))
        if correction.blamed:
            self._note(CORRECTS, day, {str(number): f"{weight:.2f}" for number, weight in correction.blamed.items()})
        if not correction.new:
            return
        pricing = period.pricing(period.rows_after(correction))
        if period.billed.ever_billed and (late := limit.merely_late(correction.new, self.formers(day))):
            self._note(LATE_USAGE, day, f"{total(rate_usage(late, pricing)):.2f}")
        if day == bill.bill_date:
            findings = review_pricing(correction.new, correction.lines, pricing)
            result.warnings += [*usage_warnings(bill, correction.new), *(BillWarning(*each) for each in findings)]
        if discount := pricing.discount:
            result.warnings += _missing_purchases(bill, discount.missing_months)
            if day == bill.bill_date:
                result.details["discount"] = discount.facts()

    def _note(self, topic: str, day: date, value: Any) -> None:
        self.result.details.setdefault(topic, {})[str(day)] = value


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
