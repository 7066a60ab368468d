import json
import textwrap
from argparse import ArgumentParser
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.documents.data import invoice_data
from settlement.documents.formats import CSV_COLUMNS, FORMATS, csv_rows, render
from settlement.documents.sheets import csv_text
from settlement.jobs.management.base import SettlementCommand, day
from settlement.ledger.models import Invoice
from settlement.ledger.queries.standing import CHOICES, standing_as, with_standing
from tariffs.engine.money import dollars


class Command(SettlementCommand):
    help = """List invoices, or write them as PDF, Excel, CSV or JSON.

JSON and CSV go to standard output. With --out, and always for PDF and Excel, each invoice gets a file.

examples:
  settlement invoices --account 405-0001
  settlement invoices --status overdue
  settlement invoices --date 2026-04-01 --format pdf --out april
  settlement invoices --format csv > lines.csv"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--account", metavar="BAN", help="only this account's")
        parser.add_argument("--date", type=day, help="only those of this bill date")
        parser.add_argument("--status", choices=list(CHOICES), help="only those that stand so today")
        parser.add_argument("--format", choices=FORMATS, help="default: a table, or pdf with --out")
        parser.add_argument("--out", type=Path, metavar="DIR", help="the folder for the files (default: this one)")

    def handle(self, *args: Any, **options: Any) -> None:
        chosen, today = _chosen(options["account"], options["date"]), timezone.localdate()
        invoices = (standing_as(options["status"], chosen, today) if options["status"] else chosen).iterator()
        if options["out"] or options["format"] in ("pdf", "xlsx"):
            self._write_files(invoices, options["format"] or "pdf", options["out"] or Path())
        elif options["format"] == "json":
            self._print_json(with_standing(invoices, today))
        elif options["format"] == "csv":
            rows = (row for invoice in invoices for row in csv_rows(invoice, invoice.lines.all()))
            self.stdout.write(csv_text(CSV_COLUMNS, rows), ending="")
        else:
            self._print_table(with_standing(invoices, today))

    def _write_files(self, invoices: Iterable[Invoice], file_format: str, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        path = None
        for invoice in invoices:
            document = render(invoice, file_format)
            path = folder / document.name
            path.write_bytes(document.content)
            self.stdout.write(str(path))
        if path is None:
            self.stderr.write("There are no such invoices.")

    def _print_json(self, invoices: Iterable[Any]) -> None:
        """One invoice at a time, so that years of them fit in memory."""
        separator = "[\n"
        for invoice in invoices:
            data = invoice_data(invoice) | invoice.standing.data()
            self.stdout.write(separator + textwrap.indent(json.dumps(data, indent=1), " "), ending="")
            separator = ",\n"
        self.stdout.write("\n]" if separator == ",\n" else "[]")

    def _print_table(self, invoices: Iterable[Any]) -> None:
        rows = [
            (
                str(each),
                each.ban,
                each.carrier_name,
                each.bill_date,
                each.due_date,
                dollars(each.total),
                dollars(each.standing.unpaid),
                each.standing.status.label,
            )
            for each in invoices
        ]
        if rows:
            self.print_table(["Number", "BAN", "Carrier", "Bill date", "Due", ">Total", ">Unpaid", "Status"], rows)
        else:
            self.stdout.write("There are no such invoices. `settlement bill` issues those that are due.")


def _chosen(ban: str | None, bill_date: date | None) -> QuerySet[Invoice]:
    invoices = Invoice.objects.filter(bill_date=bill_date) if bill_date else Invoice.objects.all()
    if ban is None:
        return invoices
    if not Account.objects.filter(ban=ban).exists():
        raise Refusal(f"There is no account '{ban}'.")
    return invoices.filter(account__ban=ban)
