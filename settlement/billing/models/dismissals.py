from django.db import models
from django.utils import timezone

from accounts.models import Account
from recordkeeping.history import current_actor, history


class Dismissal(models.Model):
    """A warning that staff have looked into. It is not raised again while this record stands."""

    account = models.ForeignKey(Account, models.CASCADE, related_name="dismissals", db_index=False)
    key = models.CharField(max_length=200)
    message = models.TextField("warning")
    note = models.TextField()
    dismissed_by = models.CharField(max_length=200, default=current_actor)
    dismissed_at = models.DateTimeField(default=timezone.now)
    history = history()

    class Meta:
        verbose_name = "dismissed warning"
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["account", "key"], name="one_dismissal_per_warning")]

    def __str__(self) -> str:
        return self.message
