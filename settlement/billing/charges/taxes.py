"""Taxes, on the lines before them."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache

from settlement.billing.bill import Bill, Charges
from settlement.ledger.models import InvoiceLine
from settlement.ledger.queries.accruals import LEDGER_REFS
from settlement.ledger.queries.rates import TaxFile
from tariffs.engine.access.refs import USAGE_REF, ref_bill_date
from tariffs.engine.lines import Line, LineKind
from tariffs.engine.taxes import Tax, tax_line

IN_ARREARS = (LineKind.DISCOUNT, LineKind.TOLL)


def charges(bill: Bill, lines: Sequence[Line]) -> Charges:
    taxable = [line for line in lines if not line.ref.startswith(LEDGER_REFS)]
    if not taxable or not (tax_file := TaxFile(bill.account)).rates:
        return Charges()
    taxes_on = cache(tax_file.on)
    reversed_lines = InvoiceLine.objects.filter(pk__among=[line.reverses_id for line in taxable if line.reverses_id])
    first_billed = dict(reversed_lines.values_list("pk", "invoice__bill_date"))
    # A flat amount is for the bill as a whole, so only this bill date's applies.
    flat = [tax for tax in taxes_on(bill.bill_date) if tax.percent is None]
    covered: dict[Tax, list[Line]] = defaultdict(list)
    for line in taxable:
        by_percent = [tax for tax in taxes_on(_own_bill_date(bill, line, first_billed)) if tax.percent is not None]
        for tax in (*by_percent, *flat):
            if tax.base.covers(line):
                covered[tax].append(line)
    in_order = sorted(covered, key=lambda tax: (tax.name, tax.effective_date))
    return Charges(lines=[each for tax in in_order if (each := tax_line(tax, covered[tax]))])


def _own_bill_date(bill: Bill, line: Line, first_billed: dict[int, date]) -> date:
    """Late usage is taxed as its own bill would have taxed it, and a line is taken back with the tax it bore."""
    if line.ref.startswith(USAGE_REF):
        return ref_bill_date(line.ref)
    if line.kind in IN_ARREARS and line.through_date:
        return min(bill.bill_date, bill.account.cycle.after(line.through_date))
    return first_billed.get(line.reverses_id or 0, bill.bill_date)
