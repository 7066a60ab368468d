from argparse import ArgumentParser
from datetime import date
from typing import Any

from settlement.billing import voids
from settlement.jobs.ledger import corrections
from settlement.jobs.management.correcting import CorrectionCommand
from settlement.ledger.models import Invoice
from tariffs.engine.money import dollars


class Command(CorrectionCommand):
    help = """Void an invoice and issue it again from what is now on file, with a new due date.

examples:
  settlement rebill 12 --dry-run
  settlement rebill 12 --reason 'The tandem rate was wrong'"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--keep-tariffs",
            action="store_true",
            help="keep its period's tariffs, though the account has since been given others with no date",
        )

    def correct(self, invoice: Invoice, today: date, reason: str, options: dict[str, Any]) -> list[str]:
        new_tariffs = not options["keep_tariffs"]
        preview = voids.preview_rebill(invoice, today, new_tariffs=new_tariffs)
        said = list(preview.warnings)
        if new_tariffs and voids.has_new_tariffs(invoice):
            said.append("It takes the tariffs that the account was given later with no date. --keep-tariffs would not.")
        issue = voids.rebill if options["dry_run"] else corrections.rebill
        new = issue(invoice, today, reason, preview.total.after, new_tariffs=new_tariffs)
        rows = (
            (x.description, *map(dollars, (x.before, x.after, x.difference))) for x in (*preview.changes, preview.total)
        )
        self.print_table(["Charge", ">As issued", ">Rebilled", ">Difference"], rows)
        return [*said, f"Rebill {new} replaces {invoice} ({new.ban}): {dollars(new.total)}, due {new.due_date}."]
