import shlex
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db.models import Count, Q, Sum
from django.utils import timezone

from accounts.models import Account, User
from settlement.jobs.demo import site
from settlement.jobs.demo.story import Story
from settlement.jobs.management.base import SettlementCommand
from settlement.ledger.models import Invoice
from tariffs.engine.money import ZERO, dollars


class Command(SettlementCommand):
    help = """Bill six months for invented carriers, and write the invoices as PDFs.

Everything goes in ./settlement-demo, which is built afresh each time. Your own data is never touched."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--serve", action="store_true", help="then serve the staff site and the portal on it")
        parser.add_argument("--port", type=int, default=8000, help="for --serve (default: 8000)")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write("Loading and billing six months of invented carriers...")
        self.stdout.flush()
        story = site.build(settings.SETTLEMENT_HOME, timezone.localdate())
        self._summary(story)
        self._next_steps(site.open_to_users())
        if options["serve"]:
            self.stdout.flush()
            call_command("serve", "--port", str(options["port"]))

    def _summary(self, story: Story) -> None:
        ours = Q(invoices__old_number="")
        accounts = Account.objects.select_related("carrier").annotate(
            bills=Count("invoices", filter=ours), billed=Sum("invoices__total", filter=ours)
        )
        rows = [
            (each.ban, each.carrier, each.bills, dollars(each.billed or ZERO), story.shows.get(each.ban, ""))
            for each in accounts.order_by("ban")
        ]
        self.stdout.write("")
        self.print_table(["BAN", "Carrier", ">Bills", ">Billed", "Shows"], rows)

    def _next_steps(self, password: str) -> None:
        home = settings.SETTLEMENT_HOME
        staff = ", ".join(user.username for user in User.objects.filter(carrier=None))
        carriers = ", ".join(user.username for user in User.objects.exclude(carrier=None))
        command = shlex.quote(sys.argv[0]) if sys.argv[0].endswith("/settlement") else "settlement"
        self.stdout.write(
            f"""
{Invoice.objects.count()} invoices as PDFs:  {home / "invoices"}
Sample files to copy: {home / "samples"}

Sign-ins, all with the password {password}
  staff, at /admin/:     {staff}
  carriers, at /portal/: {carriers}

Try next:
  export SETTLEMENT_HOME={shlex.quote(str(home))}
  {command} serve
  {command} explain 000001
  {command} reconcile"""
        )
