from django.db import models
from django.utils import timezone

from accounts.models import Upload


class UploadTask(models.Model):
    """The promise to check or load an upload, which outlasts a lost message or a killed process."""

    upload = models.OneToOneField(Upload, models.CASCADE, related_name="task")
    queued_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0, help_text="Since it was last asked for.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Reading {self.upload}"
