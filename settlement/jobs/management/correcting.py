"""What `void` and `rebill` share."""

from abc import ABC, abstractmethod
from argparse import ArgumentParser
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.utils import timezone

from recordkeeping.transactions import rolled_back
from settlement.billing.out_of_date import look_again
from settlement.jobs.management.base import SettlementCommand, day
from settlement.ledger.models import Invoice
from settlement.ledger.queries.invoices import invoice_numbered


class CorrectionCommand(SettlementCommand, ABC):
    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", type=int, metavar="NUMBER", help="the invoice's number")
        parser.add_argument("--reason", default="", help="the carrier sees this on the document")
        parser.add_argument("--date", type=day, help="issue the document on this day (default: today)")
        parser.add_argument("--dry-run", action="store_true", help="say what it would do, and change nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        invoice, dry_run = invoice_numbered(options["number"]), options["dry_run"]
        reason = options["reason"] or ("Preview" if dry_run else "")
        with rolled_back() if dry_run else nullcontext():
            said = self.correct(invoice, options["date"] or timezone.localdate(), reason, options)
            said += look_again().sentences()
        self.stdout.write("\n".join([*said, *(["This was a dry run: nothing was changed."] if dry_run else [])]))

    @abstractmethod
    def correct(self, invoice: Invoice, today: date, reason: str, options: dict[str, Any]) -> list[str]:
        """Issues the documents, and gives the sentences to print."""
