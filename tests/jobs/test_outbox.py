from datetime import timedelta
from email import message_from_bytes, policy

import pytest
from django.db import transaction
from django.utils import timezone

from accounts.models import Company
from recordkeeping.errors import Refusal
from settlement.jobs.mail import outbox
from settlement.jobs.mail.invoices import resend_invoice
from settlement.jobs.models import Mail
from tests import sample
from tests.mail_server import MailServer

pytestmark = pytest.mark.django_db

TO = ["clerk@carrier.example"]


@pytest.fixture
def smtp(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.mark.django_db(transaction=True)
def test_mail_goes_out_after_the_commit_and_never_after_a_rollback(mailoutbox):
    with transaction.atomic():
        outbox.queue_mail(TO, "Undone", "")
        transaction.set_rollback(True)
    with transaction.atomic():
        outbox.queue_mail(TO, "Done", "")
        assert mailoutbox == []
    assert [message.subject for message in mailoutbox] == ["Done"]


def test_a_key_is_queued_once_and_a_message_without_one_every_time():
    queued = [outbox.queue_mail(TO, "Reminder", "", key=key) for key in ("a", "a", "b", "", "")]
    assert [mail is not None for mail in queued] == [True, False, True, True, True]


def test_users_text_cannot_add_a_header_and_accents_and_attachments_arrive(smtp):
    Company.objects.create(name="Télécom, Inc.\nBcc: spy@x.example", email="bills@company.example")
    outbox.queue_mail(TO, "Cédar\r\nBcc: spy@x.example", "Voilà", attachments=[("é\n.csv", "text/csv", b"a,b")])
    outbox.send_waiting()
    (message,) = smtp.messages
    assert (message["Subject"], message["Bcc"]) == ("Cédar Bcc: spy@x.example", None)
    assert [each.addr_spec for each in message["From"].addresses] == ["bills@company.example"]
    assert message.get_body().get_content().strip() == "Voilà"
    assert [(part.get_filename(), part.get_content()) for part in message.iter_attachments()] == [("é .csv", "a,b")]


def test_with_no_server_mail_is_written_to_the_home_folder(settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "settlement.jobs.mail.folder.EmailBackend", tmp_path / "mail"
    outbox.queue_mail(TO, "../Invoice 1", "Hello")
    outbox.send_waiting()
    (path,) = (tmp_path / "mail").glob("invoice-1-*.eml")
    assert message_from_bytes(path.read_bytes(), policy=policy.default)["To"] == TO[0]


def test_while_the_server_is_down_mail_waits_longer_each_time_and_at_last_fails(smtp):
    smtp.stop()
    mail = outbox.queue_mail(TO, "Invoice", "")
    for minutes in outbox.RETRY_MINUTES:
        outbox.send_waiting()
        outbox.send_waiting()
        mail.refresh_from_db()
        assert round((mail.next_attempt_at - timezone.now()) / timedelta(minutes=1)) == minutes
        Mail.objects.update(next_attempt_at=timezone.now())
    outbox.send_waiting()
    assert Mail.objects.get().status == Mail.Status.FAILED
    smtp.start()
    outbox.try_again(mail)
    outbox.send_waiting()
    assert [message["Message-ID"] for message in smtp.messages] == [mail.message_id]
    with pytest.raises(Refusal, match="has been sent"):
        outbox.try_again(mail)


def test_a_refused_address_is_recorded_and_holds_up_no_other_message(smtp):
    for recipients in ["unknown@x.example"], ["full@x.example"], ["unknown@x.example", *TO], TO:
        outbox.queue_mail(recipients, "Invoice", "")
    outbox.send_waiting()
    assert list(Mail.objects.order_by("pk").values_list("status", "error")) == [
        ("failed", "The mail server said: 550 No such user"),
        ("waiting", "The mail server said: 452 Mailbox full"),
        ("sent", "The server refused unknown@x.example. The others got it."),
        ("sent", ""),
    ]


def test_an_invoice_is_resent_to_a_good_address_only(mailoutbox):
    sample.usage(sample.account(), 1000)
    (invoice,) = sample.invoices("2026-04-01")
    with pytest.raises(Refusal, match="no e-mail address"):
        resend_invoice(invoice)
    with pytest.raises(Refusal, match="valid email"):
        resend_invoice(invoice, ["clerk"])
    resend_invoice(invoice, TO)
    resend_invoice(invoice, TO)
    outbox.send_waiting()
    assert [message.subject for message in mailoutbox] == ["Invoice 000001 for account A"] * 2
    assert "$4.00" in mailoutbox[0].body
