from django.db import models
from django.utils import timezone

from recordkeeping.history import current_actor


class Evidence(models.Model):
    """A document that backs a factor, a rebuttal or an answer. Only staff and its carrier can fetch it."""

    carrier = models.ForeignKey("accounts.Carrier", models.PROTECT, related_name="evidence")
    name = models.CharField(max_length=255)
    file = models.FileField(upload_to="evidence/%Y/%m", max_length=400)
    size = models.BigIntegerField()
    sent_by = models.CharField(max_length=200, default=current_actor)
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "supporting document"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name
