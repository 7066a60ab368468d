"""A message as the bytes that are sent. Python's own writer goes through an attachment a line at a time."""

from base64 import b64encode
from copy import copy
from uuid import uuid4

from django.core.mail import EmailMessage

# RFC 2045 §6.8.
LINE_LENGTH = 76


def as_bytes(email: EmailMessage) -> bytes:
    """The same as `email.message().as_bytes()`. Each binary file goes in last, in place of a few random bytes."""
    light, files = copy(email), {}
    light.attachments = list(email.attachments)
    for place, each in enumerate(email.attachments):
        if isinstance(each, tuple) and isinstance(each[1], bytes) and str(each[2]).startswith("application/"):
            files[stand_in := uuid4().bytes] = each[1]
            light.attachments[place] = (each[0], stand_in, each[2])
    content = light.message().as_bytes()
    for stand_in, file in files.items():
        content = content.replace(_base64(stand_in), _base64(file), 1)
    return content


def _base64(content: bytes) -> bytes:
    text = b64encode(content)
    return b"\n".join([*(text[start : start + LINE_LENGTH] for start in range(0, len(text), LINE_LENGTH)), b""])
