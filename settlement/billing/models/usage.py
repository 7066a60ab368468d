from collections.abc import Iterable

from django.db import models

from recordkeeping.guards import unchangeable
from settlement.ledger.models import Invoice


class BilledUsage(models.Model):
    """The usage rows behind an invoice's lines of one `ref`. A reversal has negative figures."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="billed_usage")
    ref = models.CharField(max_length=200)
    own_bill_date = models.DateField(help_text="The bill date of the period that holds the usage.")
    is_reversal = models.BooleanField(default=False)
    milliseconds = models.BigIntegerField()
    queries = models.BigIntegerField()
    # Row ids as runs, such as "4-9,12".
    rows = models.TextField()
    # The first release rounded late usage apart from the rest of its period. That alone is never put right.
    rounded_apart = models.BooleanField(default=False)

    guards = unchangeable("The record of what was billed never changes.")

    class Meta:
        verbose_name_plural = "billed usage"

    def __str__(self) -> str:
        return f"{self.ref} on {self.invoice_id:06}"

    @property
    def row_ids(self) -> list[int]:
        return self.ids_in(self.rows)

    @staticmethod
    def ids_in(runs: str) -> list[int]:
        ends = (run.split("-") for run in runs.split(",") if run)
        return [pk for run in ends for pk in range(int(run[0]), int(run[-1]) + 1)]

    @staticmethod
    def runs_of(row_ids: Iterable[int]) -> str:
        runs: list[list[int]] = []
        for pk in sorted(row_ids):
            if runs and runs[-1][1] == pk - 1:
                runs[-1][1] = pk
            else:
                runs.append([pk, pk])
        return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
