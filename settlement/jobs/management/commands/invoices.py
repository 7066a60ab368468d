import json
from argparse import ArgumentParser
from typing import Any

from settlement.documents.data import invoice_data
from settlement.jobs.management.base import SettlementCommand
from settlement.ledger.models import Invoice


class Command(SettlementCommand):
    help = "List invoices, or write them out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", choices=["json"], default="json")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(json.dumps([invoice_data(invoice) for invoice in Invoice.objects.all()], indent=1))
