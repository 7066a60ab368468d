"""Taxes, on the lines before them. Each period is taxed as its own bill would have taxed it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.billing.period_tax import TAX_PART, TAXES, TaxPeriod, taxed_documents
from settlement.ledger.queries.decreases import TAX_RESTATED
from settlement.ledger.queries.periods import IN_ARREARS as IN_ARREARS
from settlement.ledger.queries.periods import planned
from settlement.ledger.queries.rates import TaxFile
from tariffs.engine.lines import Line, total
from tariffs.engine.money import dollars


def charges(bill: Bill, lines: Sequence[Line]) -> Charges:
    plan, result = planned(bill.account, bill.bill_date, lines, {}), Charges()
    accepted = {day for day, parts in bill.pending.accepted.items() if TAX_PART in parts}
    if not (days := sorted({*plan.periods, *accepted})):
        return result
    tax_file = TaxFile(bill.account)
    found = taxed_documents(bill.account, days, tax_file) if bill.rebills or days != [bill.bill_date] else []
    if found or tax_file.rates:
        for day in days:
            _add(result, bill, TaxPeriod(day, found, tax_file), plan.lines(day), restate=day in accepted)
    result.lines.sort(key=lambda line: line.ref)
    return result


def _add(result: Charges, bill: Bill, period: TaxPeriod, charges: Sequence[Line], *, restate: bool) -> None:
    lines, taxes = period.lines(charges, restate=restate), period.now
    if period.out_of_date and bill.past_limit(period.day):
        as_before = period.lines(charges, new=period.last_borne)
        if total(lines) > total(as_before) and total([*charges, *lines]) > 0:
            result.warnings.append(_too_late(bill, period.day, dollars(total(lines) - total(as_before))))
            lines, taxes, restate = as_before, period.last_borne, False
    if period.day != bill.bill_date:
        days = bill.account.cycle.period(period.day)
        lines = [replace(line, from_date=days.first, through_date=days.last) for line in lines]
    result.lines += lines
    result.details.setdefault(TAXES, {})[str(period.day)] = [tax.facts() for tax in taxes]
    if restate:
        result.details.setdefault(TAX_RESTATED, {})[str(period.day)] = True


def _too_late(bill: Bill, day: date, amount: str) -> BillWarning:
    message = (
        f"A change of tax would add {amount} to the bill of {day}, which is past {bill.limit}. That is not billed."
    )
    return BillWarning(f"past-limit-tax:{day}", message)
