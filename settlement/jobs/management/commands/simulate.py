import json
from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal
from pathlib import Path
from re import fullmatch
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.documents.words import jurisdiction_name
from settlement.jobs.checks.simulation import Change, Simulation, simulate
from settlement.jobs.management.base import SettlementCommand, day
from tariffs.engine.money import dollars, to_whole

BAR = 20


class Command(SettlementCommand):
    help = """Show what past access bills would have been under other rates, factors or purchases.

The files are ordinary ones, as for `load`. Their dates count: a rate changes only the usage from its
effective date on, and a factor only the bills after it was received. Nothing is stored.

examples:
  settlement simulate proposed-rates.csv --from 2026-01-01 --through 2026-06-30
  settlement simulate --cut COX-OK-2=33%"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="*", type=Path, metavar="FILE", help="the proposed rates, factors or other records")
        add("--cut", action="append", default=[], type=cut, metavar="TARIFF=PERCENT", help="lower all its usage rates")
        add("--from", type=day, metavar="DATE", help="the first bill date (default: the earliest)")
        add("--through", type=day, metavar="DATE", help="the last bill date (default: the latest)")
        add("--format", choices=["table", "json"], default="table", help="json is for programs")

    def handle(self, *args: Any, **options: Any) -> None:
        today = timezone.localdate()
        result = simulate(options["files"], dict(options["cut"]), options["from"], options["through"], today)
        if options["format"] == "json":
            self.stdout.write(json.dumps(result.data(), indent=1))
        else:
            self._print(result)
        if result.held:
            raise Refusal("\n".join(f"Invoice {number:06} is left out: {why}" for number, why in result.held.items()))

    def _print(self, result: Simulation) -> None:
        for note in result.notes:
            self.stdout.write(note)
        by_jurisdiction = {jurisdiction_name(name): each for name, each in result.by_jurisdiction.items()}
        for title, changes in (("Carrier", result.by_carrier), ("Jurisdiction", by_jurisdiction)):
            largest = max((abs(each.difference) for each in changes.values()), default=0) or 1
            rows = [
                (name, *_figures(c), "#" * to_whole(BAR * abs(c.difference) / largest)) for name, c in changes.items()
            ]
            self.stdout.write("")
            self.print_table([title, ">Billed", ">Simulated", ">Difference", ""], rows)
        billed, simulated, difference = _figures(result.overall)
        self.stdout.write(
            f"\nThe access usage on {len(result.by_invoice):,} invoices would be {simulated} in place of {billed}: "
            f"a difference of {difference}. Nothing was stored."
        )


def cut(text: str) -> tuple[str, Decimal]:
    match = fullmatch(r"(.+)=\s*([0-9]{1,3}(\.[0-9]{1,4})?)\s*%?", text)
    if not match or Decimal(match[2]) > 100:
        raise ArgumentTypeError(f"{text!r} is not like COX-OK-2=25%, with a percentage up to 100")
    return match[1].strip().upper(), Decimal(match[2])


def _figures(change: Change) -> list[str]:
    return [dollars(amount) for amount in (change.billed, change.simulated, change.difference)]
