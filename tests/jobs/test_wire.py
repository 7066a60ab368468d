from email import message_from_bytes, policy
from random import Random

import pytest
from django.core.mail import EmailMessage

from settlement.jobs.mail.wire import as_bytes


class Steady(EmailMessage):
    def message(self):
        message = super().message()
        message.set_boundary("boundary")
        return message


@pytest.mark.parametrize("size", [0, 1, 56, 57, 58, 114, 40_000])
def test_a_message_has_the_bytes_that_django_writes(size):
    headers = {"Date": "Wed, 01 Apr 2026 02:00:00 -0500", "Message-ID": "<1@invented.example>"}
    email = Steady(
        "Facture n° 1", "From the company.\n.\n", "a@invented.example", ["b@carrier.example"], headers=headers
    )
    files = [Random(seed).randbytes(size) for seed in (1, 2)]
    email.attach("é.pdf", files[0], "application/pdf")
    email.attach("calls.csv", "a,é\n".encode(), "text/csv")
    email.attach("lines.xlsx", files[1], "application/vnd.ms-excel")
    assert as_bytes(email) == email.message().as_bytes()
    first, _, last = message_from_bytes(as_bytes(email), policy=policy.default).iter_attachments()
    assert [first.get_content(), last.get_content()] == files
