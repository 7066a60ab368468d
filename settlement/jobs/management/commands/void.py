from argparse import ArgumentParser
from datetime import date
from typing import Any

from settlement.billing import voids
from settlement.jobs.ledger import corrections
from settlement.jobs.management.correcting import CorrectionCommand
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars


class Command(CorrectionCommand):
    help = """Cancel an invoice or a credit note. What an invoice billed goes on the account's next bill.

To undo a run that was dated in the future, void what it issued: those bill dates are then open again.

example:
  settlement void 12 --reason 'Billed to the wrong carrier'"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--forfeit", action="store_true", help="even if its charges will be past the time limit")

    def correct(self, invoice: Invoice, today: date, reason: str, options: dict[str, Any]) -> list[str]:
        void_it = voids.void_invoice if options["dry_run"] else corrections.void
        void = void_it(invoice, today, reason, forfeit=options["forfeit"])
        return [
            f"Void {void} cancels {invoice} ({invoice.ban}), for {dollars(void.total)}.",
            *voids.what_follows(invoice),
        ]
