"""Where mail goes when there is no SMTP server: one .eml file a message, which any mail program opens."""

from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils.text import slugify

from settlement.jobs.mail.wire import as_bytes


def in_use() -> bool:
    return bool(f"{__name__}.EmailBackend" == settings.EMAIL_BACKEND)


class EmailBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(parents=True, exist_ok=True)
        for email in email_messages:
            content = as_bytes(email)
            # Named by the message's id, so that a second attempt overwrites the first.
            mark = sha256(email.extra_headers.get("Message-ID", "").encode() or content).hexdigest()[:10]
            (folder / f"{slugify(email.subject)[:80]}-{mark}.eml").write_bytes(content)
        return len(email_messages)
