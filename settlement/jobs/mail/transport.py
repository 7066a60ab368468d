"""Turning an outbox row into a message, and handing it to the mail server."""

from email.utils import formataddr, parseaddr
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.db.models import QuerySet

from accounts.models import Company
from accounts.validators import addresses_in
from recordkeeping.prepared import prepared
from settlement.jobs.mail import folder, smtp
from settlement.jobs.mail.faults import NotSent, Rejected, ServerDown, TooLarge
from settlement.jobs.mail.invoice_text import body_of
from settlement.jobs.mail.wire import as_bytes
from settlement.jobs.models import Attachment, Mail


def transmit(mail: Mail) -> list[str]:
    """Send to those who still wait for it, and note on the unsaved `mail` what became of each.

    Returns the addresses that the server refused while it took the others, and raises if it took none.
    """
    addresses = mail.awaited_by
    try:
        refused = _hand_over(_message(mail), addresses)
    except TooLarge:
        if mail.invoice is None or mail.as_link:
            raise
        mail.as_link, mail.body = True, body_of(mail.invoice, as_link=True)
        refused = _hand_over(_message(mail), addresses)
    reached = Mail.Status.IN_FOLDER if folder.in_use() else Mail.Status.SENT
    for address in addresses:
        fault = refused.get(address)
        unsent = Mail.Status.FAILED if isinstance(fault, Rejected) else Mail.Status.WAITING
        mail.note(address, unsent if fault else reached, str(fault or ""))
    if refused and len(refused) == len(addresses):
        raise min(refused.values(), key=lambda fault: isinstance(fault, Rejected))
    return list(refused)


def _hand_over(message: EmailMessage, addresses: list[str]) -> dict[str, NotSent]:
    backend = get_connection()
    if not isinstance(backend, EmailBackend):
        try:
            message.send()
        except OSError as error:
            raise ServerDown(f"Mail cannot be sent: {error}") from error
        return {}
    bare = {each: parseaddr(sanitize_address(each, "utf-8"))[1] for each in (message.from_email, *addresses)}
    content = b"\r\n".join([*as_bytes(message).splitlines(), b""])
    refused = smtp.send(backend, bare[message.from_email], [bare[each] for each in addresses], content)
    return {each: refused[bare[each]] for each in addresses if bare[each] in refused}


def _body(mail: Mail) -> str:
    user = mail.password_link_for
    # An address that staff have corrected since gets no link.
    if user is None or user.email != mail.recipients:
        return mail.body
    link = f"{settings.SITE_URL}/portal/password/{user.pk}/{default_token_generator.make_token(user)}/"
    return mail.body.replace(Mail.PASSWORD_LINK, link)


def sender(company: Company) -> str:
    own_address = formataddr((" ".join(company.name.split()), company.email)) if company.email.isascii() else ""
    return settings.MAIL_FROM or (company.email and own_address) or settings.DEFAULT_FROM_EMAIL


class _Message(EmailMessage):
    def message(self, *args: Any, **kwargs: Any) -> Any:
        message = super().message(*args, **kwargs)
        if message.is_multipart():
            # Left to choose one, Python compiles a pattern for each message and searches the attachments with it.
            message.set_boundary(f"=_{uuid4().hex}")
        return message


def _message(mail: Mail) -> EmailMessage:
    company = Company.current()
    message = _Message(
        mail.subject,
        _body(mail),
        from_email=sender(company),
        to=addresses_in(mail.recipients),
        reply_to=[company.email] if company.email else None,
        headers={"Message-ID": mail.message_id, "Auto-Submitted": "auto-generated"},
    )
    if mail.invoice and not mail.as_link:
        from settlement.documents.formats import render

        document = render(mail.invoice, "pdf")
        message.attach(document.name, document.content, document.content_type)
    for attachment in _attachments(mail.pk):
        message.attach(attachment.name, bytes(attachment.content), attachment.content_type.partition(";")[0])
    return message


@prepared
def _attachments(mail_id: int) -> QuerySet[Attachment]:
    return Attachment.objects.filter(mail=mail_id)
