"""Turning an outbox row into a message, and handing it to the mail server."""

import smtplib
from email.utils import formataddr, parseaddr

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends import smtp
from django.core.mail.message import sanitize_address

from accounts.models import Company
from accounts.validators import addresses_in
from settlement.jobs.models import Mail


class NotSent(Exception):
    """A later attempt may succeed."""


class ServerDown(NotSent):
    """No other message would get through now, either."""


class Rejected(NotSent):
    """The server will never take this message."""


def transmit(mail: Mail) -> list[str]:
    """Returns the addresses that the server refused while it took the others."""
    message = _message(mail)
    try:
        with get_connection() as backend:
            return _by_smtp(backend, message) if isinstance(backend, smtp.EmailBackend) else _otherwise(message)
    except OSError as error:
        raise ServerDown(f"Mail cannot be sent: {error}") from error


def _by_smtp(backend: smtp.EmailBackend, message: EmailMessage) -> list[str]:
    """Django's own sending does not say when only some recipients were refused."""
    assert backend.connection is not None
    sender, *recipients = (parseaddr(sanitize_address(each, "utf-8"))[1] for each in (message.from_email, *message.to))
    content = b"\r\n".join(message.message().as_bytes().splitlines())
    try:
        return list(backend.connection.sendmail(sender, recipients, content))
    except smtplib.SMTPRecipientsRefused as error:
        raise _refusal(*min(error.recipients.values())) from error
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code, error.smtp_error) from error


def _otherwise(message: EmailMessage) -> list[str]:
    message.send()
    return []


def _refusal(code: int, reply: bytes | str) -> NotSent:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return (Rejected if code >= 500 else NotSent)(f"The mail server said: {code} {text}")


def _body(mail: Mail) -> str:
    user = mail.password_link_for
    # An address that staff have corrected since gets no link.
    if user is None or user.email != mail.recipients:
        return mail.body
    link = f"{settings.SITE_URL}/portal/password/{user.pk}/{default_token_generator.make_token(user)}/"
    return mail.body.replace(Mail.PASSWORD_LINK, link)


def _message(mail: Mail) -> EmailMessage:
    company = Company.current()
    own_address = formataddr((" ".join(company.name.split()), company.email)) if company.email.isascii() else ""
    message = EmailMessage(
        mail.subject,
        _body(mail),
        from_email=settings.MAIL_FROM or (own_address if company.email else None),
        to=addresses_in(mail.recipients),
        reply_to=[company.email] if company.email else None,
        headers={"Message-ID": mail.message_id, "Auto-Submitted": "auto-generated"},
    )
    if mail.invoice:
        from settlement.documents.formats import render

        document = render(mail.invoice, "pdf")
        message.attach(document.name, document.content, document.content_type)
    for attachment in mail.attachments.all():
        message.attach(attachment.name, bytes(attachment.content), attachment.content_type.partition(";")[0])
    return message
