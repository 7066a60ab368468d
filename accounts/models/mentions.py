"""What was passed over because it was already on file. It counts once the file that came first is withdrawn."""

from typing import Self

from django.db import models
from django.db.models import Q

from accounts.models.uploads import Upload


class Mentions(models.QuerySet["Mention"]):
    def standing(self, without: Upload | None = None) -> Self:
        found = self.filter(Q(upload=None) | Q(upload__status=Upload.Status.LOADED)).select_related("upload")
        return found.exclude(upload=without) if without else found


class Mention(models.Model):
    """A row of a file, or an entry by staff, that repeated a record and so changed nothing."""

    class Kind(models.TextChoices):
        PAYMENT = "payments"
        PURCHASE = "purchases"
        FACTOR = "factors"
        CHARGE = "charges"
        BALANCE = "balances"

    kind = models.CharField(max_length=12, choices=Kind)
    # The id of the payment, factor or charge. For purchases, whose records come and go, it is the carrier's.
    # For balances it is the account's, and every row of the file has one.
    record = models.BigIntegerField()
    # Empty for an entry by staff.
    upload = models.ForeignKey(Upload, models.CASCADE, null=True, related_name="mentions")
    # When it came: the id of the latest ledger entry then, or of the latest change in the history of its kind.
    after = models.BigIntegerField(default=0)
    # Read again from a file that was loaded before mentions were kept.
    recovered = models.BooleanField(default=False)
    # What it said that the record may not.
    values = models.JSONField(default=dict)

    objects = Mentions.as_manager()

    class Meta:
        ordering = ["after", "-recovered", "id"]
        indexes = [models.Index(fields=["kind", "record"], name="mentions_of_a_record")]

    def __str__(self) -> str:
        return str(self.upload or "an entry by staff")
