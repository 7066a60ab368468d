import json
from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing import decisions
from settlement.billing.models import Difference
from settlement.billing.models.differences import Differences
from settlement.billing.news import decided
from settlement.billing.out_of_date import look_again
from settlement.jobs.management.base import SettlementCommand
from settlement.ledger.queries.invoices import invoice_numbered
from tariffs.engine.lines import total
from tariffs.engine.money import dollars


class Command(SettlementCommand):
    help = """List the invoices that a change of price has put out of date, or decide about them.

The difference is what the invoice would charge now, with its tax, less what it did. It is never
billed until you accept it. To issue an invoice again instead, use `settlement rebill`.

examples:
  settlement adjust
  settlement adjust --accept
  settlement adjust --invoice 12 --leave 'Agreed with the carrier'"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--accept", action="store_true", help="put the differences on the next bills")
        choice.add_argument("--leave", metavar="REASON", help="let the invoices stand as they are")
        parser.add_argument("--account", action="append", default=[], metavar="BAN", help="only this account's")
        parser.add_argument("--invoice", action="append", default=[], type=int, metavar="NUMBER", help="only this one")
        parser.add_argument("--format", choices=["table", "json"], default="table", help="json is for programs")

    def handle(self, *args: Any, **options: Any) -> None:
        look_again()
        chosen, said = _chosen(options["account"], options["invoice"]), []
        if options["accept"] or options["leave"] is not None:
            found = decisions.accept(chosen) if options["accept"] else decisions.leave(chosen, options["leave"])
            said = decided(found, timezone.localdate())
        else:
            found = list(chosen)
        if options["format"] == "json":
            self.stdout.write(json.dumps([each.data() for each in found], indent=2))
            self.stderr.write("\n".join(said), str, ending="\n" if said else "")
            return
        if found:
            rows = (
                (x.invoice, x.account, "?" if x.held else dollars(x.amount), x.held or x.data()["cause"]) for x in found
            )
            self.print_table(["Invoice", "BAN", ">Difference", "Cause"], rows)
        hint = f"In all, {dollars(total(found))}. Add --accept, or --leave with a reason."
        self.stdout.write("\n".join(said) or (hint if found else "No invoice is out of date."))


def _chosen(bans: list[str], numbers: list[int]) -> Differences:
    chosen = Difference.objects.open().select_related("account", "invoice")
    if unknown := set(bans) - set(Account.objects.filter(ban__in=bans).values_list("ban", flat=True)):
        raise Refusal(f"There is no account '{min(unknown)}'.")
    if bans:
        chosen = chosen.filter(account__ban__in=bans)
    return chosen.filter(invoice__in=[invoice_numbered(number) for number in numbers]) if numbers else chosen
