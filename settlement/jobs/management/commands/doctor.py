from typing import Any

from recordkeeping.errors import Refusal
from settlement.jobs.management.base import SettlementCommand
from tariffs.engine.wording import counted, printable


class Command(SettlementCommand):
    help = """Check all that the night depends on, and say how to mend what is wrong.

It tries the database, Redis, the workers, the scheduler, the mail server, the file store and the
inbox, and sends no mail. Run it as the user, and with the settings, that the services have.
The exit status is 1 if a check fails."""

    def handle(self, *args: Any, **options: Any) -> None:
        from settlement.jobs.doctor import examine

        failures = 0
        for name, finding in examine():
            failures += finding.state == "failed"
            self.stdout.write(f"{finding.state:<9}{name:<11}{printable(' '.join(finding.text.split()))}")
            if finding.remedy:
                self.stdout.write(f"{'':<20}{printable(finding.remedy)}")
            self.stdout.flush()
        if failures:
            raise Refusal(f"{counted(failures, 'fault')} to mend.")
