"""What real mail servers answer, and what becomes of the message and of those behind it."""

import ssl
from contextlib import ExitStack

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from settlement.jobs.mail import outbox
from settlement.jobs.models import Mail
from tests import people, sample
from tests.commands import run
from tests.mail_server import MailServer

pytestmark = pytest.mark.django_db

ANN, BOB, SENDER = "ann@carrier.example", "bob@carrier.example", "bills@company.example"


@pytest.fixture
def serve(settings):
    with ExitStack() as stack:

        def start(**options):
            server = stack.enter_context(MailServer(**options))
            settings.EMAIL_BACKEND, settings.MAIL_FROM = "django.core.mail.backends.smtp.EmailBackend", SENDER
            settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = "127.0.0.1", server.port, 30
            return server

        yield start


def statuses():
    outbox.send_waiting(early=True)
    return list(Mail.objects.order_by("pk").values_list("status", flat=True))


@pytest.mark.parametrize("reply", ["450 Greylisted", "452 Too many recipients", "552 Too many recipients"])
def test_a_recipient_who_is_put_off_gets_it_later_and_the_other_gets_it_once(serve, clerk, reply):
    server = serve()
    server.replies[BOB] = reply
    mail = outbox.queue_mail([ANN, BOB, "unknown@x.example"], "Invoice", "")
    assert statuses() == statuses() == ["waiting"] and Mail.objects.in_trouble().exists()
    shown = people.staff_api().get(f"/api/v1/outbox/{mail.pk}/").json()["deliveries"]
    assert [(each["status"], each["reply"].partition(": ")[2]) for each in shown] == [
        *(("sent", ""), ("waiting", reply), ("failed", "550 No such user"))
    ]
    assert "550 No such user" in clerk.get(f"/admin/jobs/mail/{mail.pk}/change/").text
    server.replies.clear()
    assert statuses() == ["sent"] and server.delivered_to == [ANN, BOB]
    assert Mail.objects.get().error == "The server refused unknown@x.example. The others got it."


def test_a_message_fails_if_one_recipient_never_takes_it_and_trying_again_goes_to_that_one_alone(serve):
    server = serve()
    server.replies[BOB] = "450 Later"
    mail = outbox.queue_mail([ANN, BOB], "Invoice", "")
    assert [statuses() for _ in range(len(outbox.RETRY_MINUTES) + 1)][-2:] == [["waiting"], ["failed"]]
    server.replies.clear()
    outbox.try_again(mail)
    assert statuses() == ["sent"] and server.delivered_to == [ANN, BOB]


def test_an_address_that_was_refused_for_good_is_tried_again_when_staff_ask(serve):
    server = serve()
    server.replies[ANN] = "550 No such user"
    mail = outbox.queue_mail([ANN], "Invoice", "")
    assert statuses() == ["failed"]
    server.replies.clear()
    outbox.try_again(mail)
    assert statuses() == ["sent"] and server.delivered_to == [ANN]


@pytest.mark.parametrize(
    ("about", "reply", "expected"),
    [
        ("First", "552 Too much mail data", ["failed", "sent"]),
        ("First", "554 Looks like spam", ["failed", "sent"]),
        ("First", "451 Try later", ["waiting", "sent"]),
        ("First", "hang up", ["waiting", "sent"]),
        (ANN, "552 5.2.3 Too long for this mailbox", ["failed", "sent"]),
        ("First", "421 Shutting down", ["waiting", "waiting"]),
        (ANN, "530 Authentication required", ["waiting", "waiting"]),
        (SENDER, "550 Sender not allowed", ["waiting", "waiting"]),
    ],
)
def test_a_messages_fault_stops_it_alone_and_the_servers_keeps_them_all_waiting(serve, about, reply, expected):
    serve().replies[about] = reply
    outbox.queue_mail([ANN], "First", "")
    outbox.queue_mail([BOB], "Second", "")
    assert statuses() == expected


def test_an_invoice_past_the_servers_size_goes_as_a_link_and_another_large_message_fails_alone(serve, settings):
    server, account = serve(data_size_limit=5000), sample.account(email=ANN)
    sample.usage(account, 1000)
    outbox.queue_mail([BOB], "Statement", "", attachments=[("a.bin", "application/octet-stream", bytes(9000))])
    assert "sent as links to the portal: 1" in run("bill", "--date", "2026-04-01").err
    assert statuses() == ["failed", "sent"]
    (message,) = server.messages
    (link,) = (line for line in message.get_content().splitlines() if line.startswith(settings.SITE_URL))
    assert "$4.00" in message.get_content() and "attached" not in message.get_content()
    assert "$4.00" in people.client_of(people.carrier_user(account.carrier)).get(link).text


def test_a_server_that_is_slow_after_the_final_dot_gets_the_message_once(serve, settings):
    server = serve()
    settings.EMAIL_TIMEOUT, server.seconds_after_dot = 1.5, 2
    outbox.queue_mail([ANN], "Invoice", "")
    assert statuses() == statuses() == ["sent"] and server.delivered_to == [ANN]


@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize("password", ["pässwörd-密", "plain"])
@pytest.mark.parametrize("not_offered", ["PLAIN", "LOGIN"])
def test_any_password_signs_in_over_tls_to_a_server_that_is_trusted(
    serve, settings, monkeypatch, tmp_path, password, not_offered
):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"pat", password.encode()), handled=False)

    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    serve(tls_context=tls, authenticator=check, auth_required=True, auth_exclude_mechanism=[not_offered])
    settings.EMAIL_USE_TLS, settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = True, "pat", f"{password}x"
    outbox.queue_mail([ANN], "Invoice", "")
    assert statuses() == ["waiting"] and "certificate" in Mail.objects.get().error
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    assert statuses() == ["waiting"] and "535" in Mail.objects.get().error
    settings.EMAIL_HOST_PASSWORD = password
    assert statuses() == ["sent"]


@pytest.mark.parametrize(("most", "expected"), [(None, [5]), (2, [2, 2, 1])])
def test_messages_share_a_connection_for_as_long_as_the_server_allows(serve, most, expected):
    server = serve()
    server.most_for_a_connection = most
    for number in range(5):
        outbox.queue_mail([ANN], f"Invoice {number}", "")
    assert statuses() == ["sent"] * 5 and list(server.by_connection.values()) == expected
