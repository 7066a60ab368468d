from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal, InvalidOperation
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.billing.models import Approval
from settlement.billing.waiting import approve
from settlement.jobs.management.running import RunCommand, check_broker
from settlement.jobs.runs.start import open_run
from tariffs.engine.money import dollars


class Command(RunCommand):
    help = """List the bills that wait for approval, or approve one and issue it.

If the bill changes before it is issued, it waits for you to approve it again.

examples:
  settlement approve
  settlement approve 405-0001 12734.28"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("ban", nargs="?", metavar="BAN", help="the account whose bill you approve")
        parser.add_argument("total", nargs="?", type=amount, metavar="TOTAL", help="the figure that you approve")

    def handle(self, *args: Any, **options: Any) -> None:
        waiting = Approval.objects.waiting().select_related("account__carrier").order_by("account__ban", "bill_date")
        if options["ban"] is None:
            self._list(list(waiting))
            return
        approval = waiting.filter(account__ban=options["ban"]).first()
        if approval is None:
            raise Refusal(f"No bill of account '{options['ban']}' waits for approval.")
        if approval.total != options["total"]:
            raise Refusal(f"The bill is for {dollars(approval.total)}. To approve it, give that figure after the BAN.")
        if options["date"]:
            self.check_date(options["date"], options, [options["ban"]])
        check_broker()
        approve(approval)
        run = open_run(options["date"] or max(timezone.localdate(), approval.run_date), [options["ban"]])
        self.see_through(run, options)

    def _list(self, waiting: list[Approval]) -> None:
        if rows := [(each.account, each.account.carrier, each.bill_date, dollars(each.total)) for each in waiting]:
            self.print_table(["BAN", "Carrier", "Bill date", ">Total"], rows)
        else:
            self.stdout.write("No bill waits for approval.")


def amount(text: str) -> Decimal:
    try:
        if (figure := Decimal(text.replace("$", "").replace(",", ""))).is_finite():
            return figure
    except InvalidOperation:
        pass
    raise ArgumentTypeError(f"'{text}' is not an amount such as 12734.28")
