from hashlib import sha256

from django.db import models
from django.utils import timezone

from recordkeeping.history import history


class ApiToken(models.Model):
    """Lets a program act as its user. Only a digest is kept, so a copy of the database opens nothing."""

    user = models.ForeignKey("accounts.User", models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What uses it, so that you know which one to revoke.")
    prefix = models.CharField("starts with", max_length=8, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)
    history = history("digest")

    class Meta:
        verbose_name = "API token"
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    def revoke(self) -> None:
        if self.revoked_at is None:
            self.revoked_at = timezone.now()
            self.save()

    @staticmethod
    def digest_of(secret: str) -> str:
        # A secret of 256 random bits needs neither a salt nor a slow hash.
        return sha256(secret.encode()).hexdigest()
