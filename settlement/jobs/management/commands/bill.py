from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.issue import Status, bill_carrier, preview_carrier
from settlement.jobs.management.base import SettlementCommand, day
from settlement.usage.operations.suspense import release_suspense
from tariffs.engine.money import dollars


class Command(SettlementCommand):
    help = """Issue the invoices that are due.

Takes each account's bill dates since its last invoice, oldest first, so a missed night catches up
and a second run does nothing. A bill that lacks a rate or a factor is held, and the others go on."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=day, help="run as on this day (default: today)")
        parser.add_argument("--account", action="append", default=[], metavar="BAN", help="only this account")
        parser.add_argument("--dry-run", action="store_true", help="show what would be issued, and store nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        release_suspense()
        bill = preview_carrier if options["dry_run"] else bill_carrier
        carriers = Account.objects.order_by("carrier_id").values_list("carrier_id", flat=True).distinct()
        held = []
        for carrier_id in list(carriers):
            for outcome in bill(carrier_id, options["date"] or timezone.localdate(), options["account"]):
                for warning in outcome.warnings:
                    self.stderr.write(f"Warning, {outcome.account}: {warning.message}")
                if outcome.status == Status.ISSUED:
                    self.stdout.write(f"{outcome.account} {outcome.bill_date} {dollars(outcome.total)}")
                if outcome.status == Status.HELD:
                    held.append(f"Held, {outcome.account} {outcome.bill_date}: {outcome.reason}")
        if held:
            raise Refusal("\n".join(held))
