"""Mail is queued in the transaction that gives rise to it, and sent once that has committed."""

import logging
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import Error as DatabaseFault
from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from accounts.models import Account, User
from accounts.validators import addresses_in
from recordkeeping.bulk import insert_record
from recordkeeping.errors import Refusal
from recordkeeping.locks import claim
from recordkeeping.prepared import Update, prepared, prepared_update
from settlement.jobs import broker, logs
from settlement.jobs.mail import folder, smtp
from settlement.jobs.mail.faults import NotSent, Rejected, ServerDown
from settlement.jobs.mail.transport import transmit
from settlement.jobs.models import AccountOutcome, Attachment, Mail, Run
from settlement.ledger.models import Invoice

log = logging.getLogger(__name__)

# The wait after each failed attempt: a little over two days in all.
RETRY_MINUTES = (1, 2, 5, 15, 30, 60, 120, 240, 480, 720, 720, 720)


def queue_mail(
    recipients: Iterable[str],
    subject: str,
    body: str,
    *,
    attachments: Sequence[tuple[str, str, bytes]] = (),
    key: str = "",
    account: Account | None = None,
    invoice: Invoice | None = None,
    password_link_for: User | None = None,
    at_once: bool = True,
) -> Mail | None:
    """Returns None, and queues nothing, if there is no recipient or a message with this `key` was ever queued.

    An attachment is a `Document`: name, content type and content. An `invoice` is drawn and attached when the message
    is sent. Without `at_once`, the message waits for `send_waiting`.
    """
    addresses = ", ".join(filter(None, map(_one_line, recipients)))
    if not addresses:
        return None
    mail = Mail(key=key, recipients=addresses, subject=_one_line(subject)[:250], body=body.replace("\0", ""))
    mail.account, mail.invoice, mail.password_link_for = account, invoice, password_link_for
    try:
        with transaction.atomic():
            insert_record(mail)
            for name, content_type, content in attachments:
                Attachment.objects.create(
                    mail=mail, name=_one_line(name)[:250], content_type=content_type, content=content
                )
    except IntegrityError:
        if key and Mail.objects.filter(key=key).exists():
            return None
        raise
    if at_once:
        _send_after_commit(mail)
    return mail


def staff_addresses() -> list[str]:
    staff = User.objects.filter(is_active=True, role__in=[User.Role.ADMIN, User.Role.BILLING]).exclude(email="")
    return addresses_in(settings.STAFF_EMAIL) or sorted(set(staff.values_list("email", flat=True)))


@transaction.atomic
def try_again(mail: Mail) -> None:
    """Give a message that failed, or is waiting to be retried, a fresh set of attempts. Nobody gets it twice."""
    unsent = Mail.objects.filter(pk=mail.pk).exclude(status=Mail.Status.SENT)
    if not unsent.update(status=Mail.Status.WAITING, attempts=0, next_attempt_at=timezone.now()):
        raise Refusal("That message has been sent.")
    _send_after_commit(mail)


def cancel(mail: Mail) -> None:
    """Give up on a message, such as one to a wrong address."""
    with claim(f"mail {mail.pk}", wait=True):
        if not Mail.objects.filter(pk=mail.pk).exclude(status=Mail.Status.SENT).update(status=Mail.Status.CANCELLED):
            raise Refusal("That message has been sent.")


def send_waiting(*, early: bool = False) -> None:
    """Send what is due, or with `early` all that waits. Stops if the server is down, as each try could take long."""
    waiting = Mail.objects.filter(status=Mail.Status.WAITING).order_by("next_attempt_at", "pk")
    # A night that is under way sends its own invoices, once it has filed their PDFs.
    tonight = AccountOutcome.objects.filter(run__finished_at=None, invoice=OuterRef("invoice"))
    tonight = tonight.exclude(run__kind=Run.Kind.BILL)
    due = waiting.filter(next_attempt_at__lte=timezone.now()).exclude(Exists(tonight), attempts=0, key__gt="")
    send_each(list((waiting if early else due).values_list("pk", flat=True)), early=early)


def send_each(mail_ids: Iterable[int], *, early: bool = False) -> bool:
    """Over one connection. False if it stopped because the server is down."""
    with smtp.kept_open():
        return not any(isinstance(send(mail_id, early=early), ServerDown) for mail_id in mail_ids)


def send(mail_id: int, *, early: bool = False) -> Exception | None:
    """One attempt, unless the message has gone or another process is sending it. Returns what went wrong."""
    with claim(f"mail {mail_id}") as ours:
        mail = next(iter(_waiting(mail_id)), None)
        if not ours or mail is None or (mail.next_attempt_at > timezone.now() and not early):
            return None
        with logs.about(account=mail.account, invoice=mail.invoice, mail=mail.pk):
            if mail.attempts == 0:
                # Staff have asked for it again, so those who were refused get another chance.
                mail.replies = {to: it for to, it in mail.replies.items() if it["status"] == Mail.Status.SENT}
            mail.attempts += 1
            try:
                transmit(mail)
            except DatabaseFault:
                raise
            except Exception as fault:
                _record(mail, fault)
                return fault
            _record(mail, None)
            return None


@prepared
def _waiting(mail_id: int) -> QuerySet[Mail]:
    return Mail.objects.filter(pk=mail_id, status=Mail.Status.WAITING).select_related("account", "invoice")


def _record(mail: Mail, fault: Exception | None) -> None:
    if not fault and folder.in_use():
        mail.status, mail.error = Mail.Status.IN_FOLDER, ""
        _save_attempt(mail)
        log.info("Saved '%s' to the mail folder. No mail server is set, so it was not sent.", mail.subject)
        return
    reason = (str(fault) or type(fault).__name__) if fault else ""
    for address in mail.awaited_by if isinstance(fault, Rejected) else ():
        mail.note(address, Mail.Status.FAILED, reason)
    reached, awaited = mail.addresses(Mail.Status.SENT), mail.awaited_by
    mail.error = _who_lacks_it(mail, reason) if reached else reason
    if reached and not awaited:
        mail.status, mail.sent_at = Mail.Status.SENT, timezone.now()
    elif not awaited or mail.attempts > len(RETRY_MINUTES):
        mail.status = Mail.Status.FAILED
    else:
        mail.next_attempt_at = timezone.now() + timedelta(minutes=RETRY_MINUTES[mail.attempts - 1])
    _save_attempt(mail)
    if mail.status == Mail.Status.SENT:
        log.info("Sent '%s' to %s. %s", mail.subject, mail.recipients, mail.error)
    else:
        unexpected = None if isinstance(fault, NotSent) else fault
        log.warning("Attempt %d failed: %s", mail.attempts, mail.error, exc_info=unexpected)


def _save_attempt(mail: Mail) -> None:
    if mail.as_link:
        mail.save()
    else:
        _update(mail.pk, mail.status, mail.attempts, mail.error, mail.replies, mail.next_attempt_at, mail.sent_at)


@prepared_update
def _update(
    mail_id: int,
    status: str,
    attempts: int,
    error: str,
    replies: dict[str, Any],
    next_attempt_at: datetime,
    sent_at: datetime | None,
) -> Update:
    outcome = {"status": status, "attempts": attempts, "error": error, "replies": replies}
    return Update(Mail.objects.filter(pk=mail_id), outcome | {"next_attempt_at": next_attempt_at, "sent_at": sent_at})


def _who_lacks_it(mail: Mail, reason: str) -> str:
    refused, awaited = mail.addresses(Mail.Status.FAILED), mail.awaited_by
    sentences = [f"The server refused {', '.join(refused)}."] if refused else []
    if awaited:
        sentences.append(f"It has not reached {', '.join(awaited)} ({reason or mail.replies[awaited[0]]['reply']}).")
    return " ".join([*sentences, "The others got it."]) if sentences else ""


def _send_after_commit(mail: Mail) -> None:
    action = partial(broker.send, "send_mail", [mail.pk]) if broker.in_use() else partial(send, mail.pk)
    transaction.on_commit(action)


def _one_line(text: str) -> str:
    """A line break in a header would start another header."""
    return " ".join(text.replace("\0", "").split())
