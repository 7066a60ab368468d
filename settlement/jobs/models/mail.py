from email.utils import make_msgid
from typing import NamedTuple, Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from accounts.models import Account, User
from accounts.validators import addresses_in
from recordkeeping.history import current_actor
from settlement.ledger.models import Invoice


def new_message_id() -> str:
    return make_msgid(domain="settlement.invalid")


class Delivery(NamedTuple):
    address: str
    status: str
    reply: str


class Mails(models.QuerySet["Mail"]):
    def in_trouble(self) -> Self:
        """Tried, and not sent."""
        return self.filter(status__in=[Mail.Status.WAITING, Mail.Status.FAILED]).exclude(error="")


class Mail(models.Model):
    """A message in the outbox. It stays here once sent, as the record that it was."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        # There is no mail server, so it was written as a file.
        IN_FOLDER = "in_folder", "Only saved to a folder"
        FAILED = "failed"
        CANCELLED = "cancelled"

    PASSWORD_LINK = "[link to choose a password]"

    key = models.CharField(max_length=200, blank=True, help_text="A message with a key is queued only once.")
    recipients = models.TextField()
    subject = models.CharField(max_length=250)
    body = models.TextField()
    account = models.ForeignKey(Account, models.PROTECT, null=True, blank=True, related_name="mails")
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, null=True, blank=True, related_name="mails", help_text="Goes along as a PDF."
    )
    # The link takes the place of PASSWORD_LINK as the message goes, so that no reader of the outbox can follow it.
    password_link_for = models.ForeignKey(User, models.CASCADE, null=True, editable=False, related_name="+")
    # The same on every attempt, so that a mail program can tell a repeat.
    message_id = models.CharField("message ID", max_length=120, default=new_message_id)
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    # For each address that the server has answered for: a status, and its words if it refused.
    replies = models.JSONField(default=dict, editable=False)
    as_link = models.BooleanField("sent as a link", default=False, help_text="Its invoice was too large to attach.")
    queued_at = models.DateTimeField(default=timezone.now)
    queued_by = models.CharField(max_length=200, default=current_actor)
    next_attempt_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True)

    objects = Mails.as_manager()

    class Meta:
        ordering = ["-id"]
        verbose_name = "message"
        constraints = [models.UniqueConstraint(fields=["key"], condition=~Q(key=""), name="one_mail_per_key")]
        indexes = [models.Index(fields=["status", "next_attempt_at"], name="mail_by_status")]

    def __str__(self) -> str:
        return self.subject

    @property
    def deliveries(self) -> list[Delivery]:
        """What became of it for each recipient. One who is neither reached nor refused shares the message's status."""
        found = []
        for address in dict.fromkeys(addresses_in(self.recipients)):
            known = self.replies.get(address, {})
            is_settled = known.get("status") in (self.Status.SENT, self.Status.FAILED)
            found.append(Delivery(address, known["status"] if is_settled else self.status, known.get("reply", "")))
        return found

    @property
    def awaited_by(self) -> list[str]:
        return self.addresses(self.Status.WAITING)

    def addresses(self, status: str) -> list[str]:
        return [each.address for each in self.deliveries if each.status == status]

    def note(self, address: str, status: str, reply: str) -> None:
        self.replies[address] = {"status": status, "reply": reply}


class HandDelivery(models.Model):
    """Staff's word that an invoice went to its carrier some other way, such as on paper."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="hand_delivery")
    noted_at = models.DateTimeField(default=timezone.now)
    noted_by = models.CharField(max_length=200, default=current_actor)

    def __str__(self) -> str:
        return f"Delivery of invoice {self.invoice}"


class Attachment(models.Model):
    """Kept in the database, so that it is committed or rolled back with its message."""

    mail = models.ForeignKey(Mail, models.CASCADE, related_name="attachments")
    name = models.CharField(max_length=250)
    content_type = models.CharField(max_length=120)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
