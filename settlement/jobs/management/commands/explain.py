import textwrap
from argparse import ArgumentParser
from typing import Any

from recordkeeping.errors import Refusal
from settlement.documents.words import about_line, title_of
from settlement.jobs.management.base import SettlementCommand
from settlement.ledger.queries.invoices import invoice_numbered
from settlement.reports.explanations import explain
from tariffs.engine.money import dollars
from tariffs.engine.wording import printable


class Command(SettlementCommand):
    help = """Show how an invoice's lines came about, from the source files to the cent.

examples:
  settlement explain 000012
  settlement explain 12 3"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, metavar="NUMBER", help="the invoice's number")
        parser.add_argument("line", type=int, nargs="?", metavar="LINE", help="one line's number (default: all)")

    def handle(self, *args: Any, **options: Any) -> None:
        invoice = invoice_numbered(options["number"])
        lines = invoice.lines.all() if options["line"] is None else invoice.lines.filter(position=options["line"])
        if not lines:
            raise Refusal(f"Invoice {invoice} has lines 1 to {invoice.line_count}, and no line {options['line']}.")
        self._say(f"{title_of(invoice)} to {invoice.carrier_name}, BAN {invoice.ban}, dated {invoice.bill_date}")
        for line in lines:
            self.stdout.write("")
            self._say(f"Line {line.position}: {line.description}, {dollars(line.amount)}")
            self._say(about_line(line), "  ")
            for number, step in enumerate(explain(line), 1):
                self._say(step, f"  {number:>2}. ")
        if options["line"] is None:
            self.stdout.write(f"\nThe lines add up to {dollars(invoice.total)}.")

    def _say(self, text: str, lead: str = "") -> None:
        wrapper = textwrap.TextWrapper(110, lead, " " * len(lead), break_long_words=False, break_on_hyphens=False)
        self.stdout.write(wrapper.fill(printable(text)))
