from typing import Any

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Q

from recordkeeping.busy import now_or_later
from recordkeeping.history import history


class User(AbstractUser):
    """A member of staff with a role, or someone from a carrier."""

    class Role(models.TextChoices):
        ADMIN = "admin"
        BILLING = "billing"
        VIEWER = "viewer"

    role = models.CharField(max_length=12, choices=Role, blank=True, help_text="For staff.")
    carrier = models.ForeignKey(
        "accounts.Carrier", models.PROTECT, null=True, blank=True, related_name="users", help_text="For portal users."
    )
    history = history("password", "last_login")

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                condition=Q(carrier=None) | Q(role="", is_staff=False, is_superuser=False),
                name="a_carriers_user_is_not_staff",
                violation_error_message="A user has a staff role or a carrier, not both.",
            )
        ]

    def save(self, *args: Any, **kwargs: Any) -> None:
        # Signing in is not a change to the user, so it stays out of the history.
        if kwargs.get("update_fields") == ["last_login"]:
            now_or_later(lambda: User.objects.filter(pk=self.pk).update(last_login=self.last_login))
            return
        with transaction.atomic():
            # A leaver's tokens end for good, so letting the user back in does not bring them back.
            if self.pk and (not self.is_active or User.objects.filter(pk=self.pk, is_active=False).exists()):
                self.revoke_tokens()
            super().save(*args, **kwargs)

    def revoke_tokens(self) -> None:
        for token in self.tokens.filter(revoked_at=None):
            token.revoke()

    def clean(self) -> None:
        super().clean()
        if not self.role and not self.carrier_id and not self.is_superuser:
            raise ValidationError("Give the user a staff role or a carrier.")
        # The adduser command finds a user whatever the case of the name.
        same = User.objects.filter(username__iexact=self.username)
        if not same.filter(pk=self.pk).exists() and (twin := same.exclude(username=self.username).first()):
            raise ValidationError({"username": f"There is already a user '{twin}'."})
