"""One period's taxes: what is owed on its charges, less what stands billed.

Each charge keeps the taxes that it bore, and so does the line that takes it back, until staff accept a change.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, Self

from accounts.models import Account
from settlement.billing.billed import KEPT, TAXED_AS
from settlement.ledger.models import InvoiceLine
from settlement.ledger.queries.decreases import TAX_RESTATED
from settlement.ledger.queries.periods import Document, documents, whole
from settlement.ledger.queries.rates import TaxFile
from tariffs.engine.lines import OWN_BILL_DATE, Line, LineKind, total
from tariffs.engine.money import ZERO
from tariffs.engine.taxes import Levy, Tax, TaxBase, levies, tax_difference

# In an invoice's details, by own bill date: the taxes that its charges bore.
TAXES = "taxes"
# The part of a `Difference` that is about the taxes themselves.
TAX_PART = "tax"
Taxes = tuple[Tax, ...]


class TaxPeriod:
    def __init__(self, own_bill_date: date, found: Sequence[Document], tax_file: TaxFile) -> None:
        self.day, self.now, self._file = own_bill_date, tuple(tax_file.on(own_bill_date)), tax_file
        # By line id: the charge and its taxes. And the invoices with a charge whose taxes are not those now on file.
        self._charges: dict[int, tuple[Line, Taxes]] = {}
        self.out_of_date: set[int] = set()
        self._billed: dict[Levy, Decimal] = defaultdict(Decimal)
        self._known = {tax.levy: tax for tax in self.now}
        self.has_merged_lines = False
        self.invoices = [each.number for each in found if each.lines(own_bill_date)]
        restated = [each for each in found if each.noted(TAX_RESTATED, own_bill_date)]
        for document in sorted(found, key=lambda each: each.number):
            later = max((each for each in restated if each.number >= document.number), default=None, key=_number)
            self._read(document, later)

    @classmethod
    def of(cls, account: Account, own_bill_date: date) -> Self:
        tax_file = TaxFile(account)
        return cls(own_bill_date, taxed_documents(account, [own_bill_date], tax_file), tax_file)

    @property
    def last_borne(self) -> Taxes:
        return next((taxes for _, taxes in reversed(self._charges.values())), self.now)

    def lines(self, charges: Sequence[Line], *, restate: bool = False, new: Taxes | None = None) -> list[Line]:
        """The tax on adding these charges. With `restate`, all that stands takes the taxes now on file."""
        before = list(self._charges.values())
        after = [*before, *((line, self._inherited(line, self.now if new is None else new)) for line in charges)]
        was, owed = levies(before), levies([(line, self.now) for line, _ in after] if restate else after)
        known = self._known | {tax.levy: tax for _, taxes in after for tax in taxes}
        found = (
            tax_difference(known[levy], was.get(levy, ZERO), owed.get(levy, ZERO), self._billed[levy])
            for levy in sorted({*self._billed, *owed})
        )
        return [_for_period(line, self.day) for line in found if line]

    def _read(self, document: Document, restated_by: Document | None) -> None:
        noted = (restated_by or document).noted(TAXES, self.day)
        merged = list(self._merged_lines(document))
        borne = tuple(map(Tax.recalled, noted)) if noted is not None else tuple(tax for tax, _ in merged)
        for tax, amount in merged:
            self._bear(tax, amount)
        for pk, line in document.periods.get(self.day, {}).items():
            if line.kind != LineKind.TAX:
                self._charges[pk] = line, borne if restated_by else self._inherited(line, borne)
            elif OWN_BILL_DATE in line.trace:
                self._bear(_tax_of(line), line.amount)
        for pk in document.periods.get(self.day, {}).keys() & self._charges.keys():
            line, taxes = self._charges[pk]
            if line.amount and _covering(line, taxes) != _covering(line, self.now):
                self.out_of_date.add(document.number)

    def _bear(self, tax: Tax, amount: Decimal) -> None:
        self._billed[tax.levy] += amount
        self._known.setdefault(tax.levy, tax)

    def _inherited(self, line: Line, otherwise: Taxes) -> Taxes:
        origin = line.reverses_id or line.trace.get(KEPT, {}).get("line_id") or line.trace.get(TAXED_AS)
        return self._charges[origin][1] if origin in self._charges else otherwise

    def _merged_lines(self, document: Document) -> Iterator[tuple[Tax, Decimal]]:
        """The first release put all of an invoice's periods on one line for each tax. Gives this period's share."""
        lines = [
            x for x in document.lines(document.bill_date) if x.kind == LineKind.TAX and OWN_BILL_DATE not in x.trace
        ]
        if not lines or (self.day != document.bill_date and self.day not in document.periods):
            return
        periods = whole(document, self._file.account).periods
        self.has_merged_lines |= len(periods) > 1 or self.day != document.bill_date
        for line, tax in ((line, _tax_of(line)) for line in lines):
            bases = {day: total(x for x in each.values() if tax.base.covers(x)) for day, each in periods.items()}
            if tax.percent is None:
                yield tax, line.amount if self.day == document.bill_date else ZERO
                continue
            if sum(bases.values()) != line.quantity:
                bases = {day: base for day, base in bases.items() if self._had(tax, day, document.bill_date, lines)}
            if self.day in bases:
                others = sum((tax.on(base) for day, base in bases.items() if day != max(bases)), ZERO)
                yield tax, line.amount - others if self.day == max(bases) else tax.on(bases[self.day])

    def _had(self, tax: Tax, day: date, bill_date: date, lines: Iterable[Line]) -> bool:
        begun = [each for each in map(_tax_of, lines) if each.name == tax.name and each.effective_date <= day]
        latest = max(begun, key=lambda each: each.effective_date, default=None)
        return latest == tax and (day == bill_date or any(each.name == tax.name for each in self._file.on(day)))


def taxed_documents(account: Account, days: Sequence[date], tax_file: TaxFile) -> list[Document]:
    """None are read for an account that has no tax and never had."""
    billed = InvoiceLine.objects.filter(invoice__account=account, invoice__bill_date__gte=min(days), kind=LineKind.TAX)
    return documents(account, days) if tax_file.rates or billed.exists() else []


def _number(document: Document) -> int:
    return document.number


def _covering(line: Line, taxes: Taxes) -> set[Levy]:
    return {tax.levy for tax in taxes if tax.base.covers(line) and (tax.percent or tax.flat)}


def _for_period(line: Line, day: date) -> Line:
    line.trace[OWN_BILL_DATE] = str(day)
    return line


def _tax_of(line: Line) -> Tax:
    """From the line's own working, which is all that the first release kept."""
    if "rule" in line.trace:
        return Tax.recalled(line.trace["rule"])
    working, dated = line.trace["steps"]
    words = re.search(r"[\d.,] of ([a-z ]*)charges is", working)
    base = TaxBase((words[1].strip().replace(" ", "_") if words else "") or TaxBase.ALL)
    figure: dict[str, Any] = {"flat": line.rate} if working.startswith("The flat") else {"percent": line.rate * 100}
    return Tax(line.trace["tax"], base, date.fromisoformat(dated[-11:-1]), **figure)
