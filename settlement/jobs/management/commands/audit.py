import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from recordkeeping.errors import Refusal
from settlement.jobs.checks.audit import Audit, audit
from settlement.jobs.management.base import SettlementCommand
from tariffs.engine.money import dollars


class Command(SettlementCommand):
    help = """Recompute bills made elsewhere from the usage, rates and factors on file here.

The file has the shape of `settlement invoices --format json` or `--format csv`. Each difference is listed
with its amount and likely cause, and the exit status is 1 if there is any. Nothing is stored.

examples:
  settlement audit bureau-april.csv
  settlement audit their-bill.json --claim claim.pdf"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="the bills, as JSON or a sheet")
        parser.add_argument("--claim", type=Path, metavar="PDF", help="write a dispute claim for what is overbilled")
        parser.add_argument("--format", choices=["table", "json"], default="table", help="json is for programs")

    def handle(self, *args: Any, **options: Any) -> None:
        today = timezone.localdate()
        result = audit(options["file"], today)
        if options["format"] == "json":
            self.stdout.write(json.dumps(result.data(), indent=1))
        else:
            self._print(result)
        if options["claim"] and result.differences:
            from settlement.jobs.checks.claims import claim_pdf

            options["claim"].write_bytes(claim_pdf(result, today))
            self.stderr.write(f"The claim is in {options['claim']}.")
        faults = [f"Not checked: {reason}" for reason in result.unchecked]
        if result.differences:
            way = "too much" if result.overbilled >= 0 else "too little"
            faults.append(f"Differences: {len(result.differences):,}. In all, {dollars(abs(result.overbilled))} {way}.")
        if faults:
            raise Refusal("\n".join(faults))

    def _print(self, result: Audit) -> None:
        rows = [
            (
                each.number,
                each.ban,
                each.bill_date,
                each.where,
                each.cause.replace("_", " "),
                dollars(each.amount),
                each.detail,
            )
            for each in result.differences
        ]
        if rows:
            self.print_table(["Invoice", "BAN", "Bill date", "Where", "Cause", ">Overbilled", "Finding"], rows)
        elif not result.unchecked:
            self.stdout.write(f"Invoices checked: {result.invoices:,}. All agree with what is on file, to the cent.")
