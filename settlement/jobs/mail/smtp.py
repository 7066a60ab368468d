"""The conversation with the mail server, after RFC 5321.

Django's backend holds the settings. Its own sending has one timeout for everything, takes only ASCII passwords, and
does not say what the server answered for each recipient.
"""

import re
import smtplib
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.utils import DNS_NAME

from settlement.jobs.mail.faults import NotSent, Rejected, ServerDown, TooLarge

# §4.5.3.2. To give up sooner on the reply to the final dot is to send the message twice.
COMMAND_SECONDS, DATA_SECONDS = 5 * 60, 10 * 60
CLOSING, SIGN_IN_FIRST, NO_ROOM_NOW, NO_ROOM = 421, 530, 452, 552
# RFC 3463: too long for the mailbox, and too big for the system.
ABOUT_SIZE = re.compile(rb"5\.(2\.3|3\.4)\b")


@contextmanager
def connected(backend: EmailBackend) -> Iterator[smtplib.SMTP]:
    """Greeted, secured and signed in to."""
    options: dict[str, Any] = {"local_hostname": DNS_NAME.get_fqdn(), "timeout": backend.timeout}
    if backend.use_ssl:
        options["context"] = backend.ssl_context
    with _servers_fault():
        server = (smtplib.SMTP_SSL if backend.use_ssl else smtplib.SMTP)(backend.host, backend.port, **options)
    with closing(server):
        with _servers_fault():
            if backend.use_tls:
                server.starttls(context=backend.ssl_context)
            server.ehlo_or_helo_if_needed()
            if backend.username and backend.password:
                _sign_in(server, backend.username, backend.password)
        try:
            yield server
        finally:
            # A message that was taken has gone, however the goodbye goes.
            with suppress(OSError):
                _allow(server, backend.timeout)
                server.quit()


class _Line(ExitStack):
    """A connection, which stays open for as long as every message on it goes well."""

    server: smtplib.SMTP | None = None

    def send(self, backend: EmailBackend, sender: str, recipients: Sequence[str], content: bytes) -> dict[str, NotSent]:
        server, self.server, refused = self.server, None, None
        if server:
            # A server may limit the messages of one connection. Nothing has been sent yet, so a new one can try.
            with suppress(NotSent):
                refused = _address(server, sender, recipients, content)
        if server is None or refused is None:
            self.close()
            server = self.enter_context(connected(backend))
            refused = _address(server, sender, recipients, content)
        if len(refused) < len(set(recipients)):
            _send_data(server, content)
            self.server = server
        return refused


_line: ContextVar[_Line | None] = ContextVar("line", default=None)


@contextmanager
def kept_open() -> Iterator[None]:
    """The messages that are sent in here share a connection."""
    with _Line() as line:
        token = _line.set(line)
        try:
            yield
        finally:
            _line.reset(token)


def send(backend: EmailBackend, sender: str, recipients: Sequence[str], content: bytes) -> dict[str, NotSent]:
    """Gives the fault of each recipient who was refused. A fault of the whole message is raised."""
    with _Line() as own:
        return (_line.get() or own).send(backend, sender, recipients, content)


def _address(server: smtplib.SMTP, sender: str, recipients: Sequence[str], content: bytes) -> dict[str, NotSent]:
    options = [f"SIZE={len(content)}"] if server.has_extn("size") else []
    options += ["BODY=8BITMIME"] if server.has_extn("8bitmime") and not content.isascii() else []
    refused = {}
    with _servers_fault():
        _allow(server, COMMAND_SECONDS)
        code, reply = server.mail(sender, options)
        if code != 250:
            # Every message has the same sender, so only its size can be this one's fault (RFC 1870).
            is_about_size = code in (NO_ROOM_NOW, NO_ROOM) or ABOUT_SIZE.match(reply)
            raise _fault(code, reply) if is_about_size else ServerDown(_said(code, reply))
        for address in recipients:
            code, reply = server.rcpt(address)
            if code not in (250, 251):
                # §4.5.3.1.10: a bare 552 here means too many recipients, who may be tried again.
                too_many = code == NO_ROOM and not ABOUT_SIZE.match(reply)
                refused[address] = NotSent(_said(code, reply)) if too_many else _fault(code, reply)
                if isinstance(refused[address], ServerDown | TooLarge):
                    raise refused[address]
    return refused


def try_sender(server: smtplib.SMTP, sender: str) -> None:
    """Begins a message and takes it back."""
    with _servers_fault():
        code, reply = server.mail(sender)
        if code != 250:
            raise ServerDown(_said(code, reply))
        server.rset()


def _send_data(server: smtplib.SMTP, content: bytes) -> None:
    try:
        _allow(server, DATA_SECONDS)
        code, reply = server.data(content)
    except smtplib.SMTPResponseException as error:
        raise _fault(error.smtp_code, error.smtp_error) from error
    except OSError as error:
        # Some servers hang up on a message that they dislike, and take the next. One that is silent takes none.
        kind = ServerDown if isinstance(error.__context__ or error, TimeoutError) else NotSent
        raise kind(f"The mail server did not say whether it took the message: {error}") from error
    if code != 250:
        raise _fault(code, reply)


def _sign_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # RFC 4616 has names and passwords in UTF-8, and smtplib writes them in ASCII.
    offered = server.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        code, reply = server.docmd("AUTH", f"PLAIN {_encoded('', user, password)}")
    elif "LOGIN" in offered:
        code, reply = server.docmd("AUTH", "LOGIN")
        for answer in user, password:
            if code == 334:
                code, reply = server.docmd(_encoded(answer))
    else:
        raise ServerDown("The mail server offers no way to sign in that takes a name or password outside ASCII.")
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _encoded(*parts: str) -> str:
    return b64encode("\0".join(parts).encode(errors="surrogateescape")).decode()


def _allow(server: smtplib.SMTP, seconds: float | None) -> None:
    if server.sock:
        server.sock.settimeout(seconds)


@contextmanager
def _servers_fault() -> Iterator[None]:
    try:
        yield
    except smtplib.SMTPResponseException as error:
        raise ServerDown(_said(error.smtp_code, error.smtp_error)) from error
    except OSError as error:
        raise ServerDown(f"Mail cannot be sent: {error}") from error


def _fault(code: int, reply: bytes | str) -> NotSent:
    if code in (CLOSING, SIGN_IN_FIRST):
        return ServerDown(_said(code, reply))
    if code == NO_ROOM or (isinstance(reply, bytes) and ABOUT_SIZE.match(reply)):
        return TooLarge(_said(code, reply))
    return (Rejected if code >= 500 else NotSent)(_said(code, reply))


def _said(code: int, reply: bytes | str) -> str:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return " ".join(f"The mail server said: {code} {text}".replace("\0", "").split())
