"""The column by which payments and disputes name an invoice."""

import re
from datetime import date

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.intake.reader.dates import Day
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code, Style
from settlement.ledger.models import Invoice
from settlement.ledger.queries.invoices import payable_named

OLD = "#"


class NumberOrBillDate(Day):
    expects = "an invoice's number or its bill date"

    def read(self, text: str, style: Style) -> str:
        # Eight digits are a date, as in 20260401.
        if number := re.fullmatch(r"(?i)'?(?:inv(?:oice)?)?[ #-]*0*([0-9]{1,7})(?:\.0+)?", text):
            return number[1]
        try:
            return super().read(text, style)
        except ValueError:
            # An old system's number can be any text.
            return OLD + Code().read(text, style)

    def value(self, standard: str) -> int | date | str:
        if standard.startswith(OLD):
            return standard.removeprefix(OLD)
        return int(standard) if standard.isdigit() else date.fromisoformat(standard)


INVOICE = Column(
    "invoice",
    NumberOrBillDate(),
    ("invoice number", "invoice no", "inv", "inv no", "bill", "bill number", "bill date", "invoice date"),
    help="The invoice's number, here or in your old system, or its bill date.",
)


def invoice_named_in(row: Row, account: Account | None) -> Invoice:
    try:
        return payable_named(row["invoice"], account)
    except Refusal as refusal:
        raise BadCell("invoice", str(refusal)) from None
