from typing import Any

from django.conf import settings

from recordkeeping.schema import migrate
from settlement.billing.out_of_date import look_again
from settlement.jobs.management.base import SettlementCommand
from settlement.jobs.nightly.inbox_files import make_folder
from tariffs.operations.filings import install_library


class Command(SettlementCommand):
    help = """Create or upgrade the database, and install the shipped tariffs.

Safe to repeat: run it after every upgrade. Files live in SETTLEMENT_HOME (./var unless set),
and so does the database unless DATABASE_URL names a PostgreSQL one."""

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        make_folder()
        codes = sorted(installed.tariff.code for installed in install_library())
        self.stdout.write(f"Settlement is ready, with its home in {settings.SETTLEMENT_HOME}.")
        self.stdout.write(f"Shipped tariffs: {', '.join(codes)}.")
        for sentence in look_again().sentences():
            self.stdout.write(sentence)
        self.stdout.write("Next: `settlement adduser NAME --role admin` and `settlement serve`, or `settlement load`.")
