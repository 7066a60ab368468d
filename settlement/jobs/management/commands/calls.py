from argparse import ArgumentParser
from codecs import iterdecode
from collections.abc import Iterable
from typing import Any

from django.core.management.base import CommandError

from recordkeeping.errors import Refusal
from settlement.jobs.management.base import SettlementCommand
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import calls_behind, rejected_records
from settlement.usage.models import CallFile


class Command(SettlementCommand):
    help = """Write the calls behind an invoice line, or a file's rejected records, as CSV.

examples:
  settlement calls 000012 3 > line-3.csv
  settlement calls --rejected 41 > rejected.csv"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", nargs="?", type=int, metavar="NUMBER", help="the invoice")
        parser.add_argument("line", nargs="?", type=int, metavar="LINE", help="the line, counted from 1")
        parser.add_argument("--rejected", type=int, metavar="UPLOAD", help="the number that the load printed")

    def handle(self, *args: Any, number: int | None, line: int | None, rejected: int | None, **_: Any) -> None:
        if rejected is not None and number is None:
            content = _rejected(rejected)
        elif rejected is None and number is not None and line is not None:
            content = _behind(number, line)
        else:
            raise CommandError("Give an invoice's number and a line, or --rejected.", returncode=2)
        for text in iterdecode(content, "utf-8"):
            self.stdout.write(text, ending="")


def _rejected(upload_id: int) -> Iterable[bytes]:
    call_file = CallFile.objects.filter(upload__id=upload_id).first() if abs(upload_id) < 2**31 else None
    if call_file is None:
        raise Refusal(f"Upload {upload_id} is not a file of calls that was loaded.")
    return rejected_records(call_file)


def _behind(number: int, position: int) -> Iterable[bytes]:
    line = (
        InvoiceLine.objects.filter(invoice__number=number, position=position).first() if abs(number) < 2**31 else None
    )
    if line is None:
        raise Refusal(f"There is no line {position} on an invoice {number:06}.")
    return calls_behind(line)
