"""The month's page, review and delivery, by the pages and the API."""

import io
import re
from decimal import Decimal
from html import unescape
from zipfile import ZipFile

import pytest
from django.urls import reverse
from pypdf import PdfReader

from settlement.jobs.mail import outbox
from settlement.jobs.models import Mail, Run
from settlement.jobs.runs.follow import complete
from settlement.jobs.runs.start import open_run
from settlement.ledger.models import Invoice
from settlement.ledger.operations.payments import record_payment
from settlement.web import needs
from tests import people, sample
from tests.sample import D

pytestmark = pytest.mark.django_db
V1 = "/api/v1"
REVIEW, DELIVER = "/admin/month/review/", "/admin/month/deliver/"


@pytest.fixture
def accounts(set_today):
    set_today("2026-04-02")
    addresses = {"MAIL": {"email": "ap@alder.example"}, "POST": {"address": "1 Elm Street"}, "NONE": {}}
    made = [sample.account(ban, f"Carrier {ban}", **where) for ban, where in addresses.items()]
    for account in made:
        sample.usage(account, 1000, "2026-03-01", "2026-03-31")
    return made


@pytest.fixture
def issued(accounts):
    return complete(open_run(D("2026-04-02"))).run


def tickets(client):
    found, after = [], 0
    while after is not None:
        part = client.get(REVIEW, {"after": after}).json()
        found, after = found + re.findall(r'name="bills" value="([^"]+)"', part["rows"]), part["after"]
    return found


def test_each_step_shows_its_state_as_the_month_goes_on(accounts, set_today, clerk):
    api = people.staff_api()

    def states():
        steps = api.get(f"{V1}/month-steps/2026-04/").json()["steps"]
        page = clerk.get(reverse("admin:month"), {"month": "2026-04"}).text
        assert all(step["summary"] in page for step in steps)
        return " ".join(step["state"] for step in steps)

    late = sample.account("LATE")
    assert states() == "to_do to_do not_yet not_yet not_yet not_yet"
    assert "None for LATE." in clerk.get(reverse("admin:month")).text
    sample.usage(late, 1000)
    assert states() == "done to_do not_yet not_yet not_yet not_yet"
    complete(open_run(D("2026-04-02")))
    assert states() == "done done done to_do in_progress not_yet"
    api.post(f"{V1}/delivery/mark/", {"invoices": ["1", "2", "3", "4"]}, format="json")
    set_today("2026-05-01")
    for account in (*accounts, late):
        record_payment(account, D("2026-04-20"), Decimal(4), f"CHK-{account}")
    assert states() == "done done done done done to_do"
    assert "$16.00 received in April." in clerk.get(reverse("admin:month"), {"month": "2026-04"}).text


def test_a_clerk_approves_what_the_page_showed_once_and_a_viewer_cannot(accounts, clerk):
    shown, viewer = tickets(clerk), people.client_of(people.staff("viewer"))
    assert (len(shown), tickets(viewer)) == (3, [])
    assert viewer.post(REVIEW, {"bills": shown}).status_code == 403
    assert "No bill was chosen" in clerk.post(REVIEW, follow=True).text
    assert "out of date" in clerk.post(REVIEW, {"bills": shown[0][1:]}, follow=True).text
    clerk.post(REVIEW, {"bills": " ".join(shown[:2])})
    complete(Run.objects.get())
    assert Invoice.objects.count() == 2
    assert "issued already" in clerk.post(REVIEW, {"bills": shown}, follow=True).text
    assert Run.objects.count() == 1


def test_a_bill_that_is_left_unticked_waits_through_the_night_and_an_empty_one_is_no_longer_due(accounts, clerk):
    sample.account("IDLE")
    clerk.post(REVIEW, {"bills": tickets(clerk)[:2]})
    complete(Run.objects.get())
    assert needs.bills_due(D("2026-04-02")).count == 0
    assert "$4.00 waits for approval" in complete(open_run(D("2026-04-03"))).waiting[0]
    assert Invoice.objects.count() == 2
    clerk.post(REVIEW, {"bills": tickets(clerk)})
    complete(Run.objects.first())
    assert Invoice.objects.count() == 3


def test_a_warning_that_no_run_has_given_yet_is_dismissed_from_the_review(set_today, clerk):
    set_today("2026-04-05")
    sample.account(usage_wait_days=2)
    rows = clerk.get(REVIEW, {"after": 0}).json()["rows"]
    assert "No usage came" in rows
    link = unescape(re.search(r'href="([^"]+)">Dismiss', rows)[1])
    assert clerk.post(link, {"note": "They sent no traffic."}).url == REVIEW
    assert clerk.get(REVIEW, {"after": 0}).json()["rows"] == ""


def test_the_api_gives_the_review_and_approves_only_the_figure_that_it_gave(accounts):
    sample.invoices("2026-04-01")
    sample.usage(accounts[0], 1500, "2026-04-01", "2026-04-30")
    api = people.staff_api()
    (bill,) = api.get(f"{V1}/review/bills/?date=2026-05-01&accounts=MAIL").json()["results"]
    figures = [bill[name] for name in ("minutes", "last_minutes", "total", "last_total", "change", "percent")]
    assert (figures, bill["causes"]["volume"]) == (["1500", "1000", "6.00", "4.00", "2.00", "50"], "2.00")
    assert "not due" in api.post(f"{V1}/review/approve/", {"bills": [bill]}, format="json").text
    assert people.carrier_api("Carrier MAIL").get(f"{V1}/review/bills/").status_code == 403


def test_an_approval_by_the_api_that_names_another_total_issues_nothing(accounts):
    api = people.staff_api()
    right, wrong, _ = api.get(f"{V1}/review/bills/").json()["results"]
    started = api.post(f"{V1}/review/approve/", {"bills": [right, wrong | {"total": "3.00"}]}, format="json")
    complete(Run.objects.get(pk=started.json()["id"]))
    assert [each.ban for each in Invoice.objects.all()] == [right["account"]]


def states_of(run):
    found = people.staff_api().get(f"{V1}/delivery/invoices/?run={run.pk}").json()["results"]
    return {each["account"]: each["state"] for each in found}


def test_delivery_says_which_have_no_address_and_takes_a_mark_that_can_be_undone(issued, clerk):
    assert states_of(issued) == {"NONE": "no_address", "POST": "to_print", "MAIL": "sent"}
    page = clerk.get(DELIVER).text
    assert "Post it to 1 Elm Street" in page and "Mark 2 as delivered" in page
    number = Invoice.objects.get(ban="POST").pk
    clerk.post(DELIVER, {"invoices": number})
    assert "By casey" in clerk.get(DELIVER).text
    clerk.post(DELIVER, {"undo": number})
    assert "By casey" not in clerk.get(DELIVER).text


def test_a_runs_invoices_come_as_one_pdf_or_a_zip(issued, clerk):
    def pdf(**query):
        return PdfReader(io.BytesIO(clerk.get(DELIVER, {"run": issued.pk, "download": "pdf", **query}).content))

    assert [each.title[7:] for each in pdf().outline] == ["Carrier MAIL", "Carrier NONE", "Carrier POST"]
    assert [each.title[7:] for each in pdf(which="left").outline] == ["Carrier NONE", "Carrier POST"]
    both_sides = pdf(two_sided="on")
    assert [both_sides.get_destination_page_number(each) % 2 for each in both_sides.outline] == [0, 0, 0]
    archive = ZipFile(io.BytesIO(people.staff_api().get(f"{V1}/delivery/zip/?month=2026-04").content))
    assert sorted(name[7:] for name in archive.namelist()) == [f"{x}-2026-04-01.pdf" for x in ("MAIL", "NONE", "POST")]
    assert "no invoices to download" in clerk.get(DELIVER, {"month": "2025-01", "download": "zip"}, follow=True).text


def test_mail_that_went_to_a_folder_is_not_sent_and_can_be_once_there_is_a_server(accounts, settings, tmp_path, clerk):
    server, settings.EMAIL_FILE_PATH = settings.EMAIL_BACKEND, tmp_path
    settings.EMAIL_BACKEND = "settlement.jobs.mail.folder.EmailBackend"
    run = complete(open_run(D("2026-04-02"))).run
    mail = Mail.objects.get()
    assert (mail.status, mail.sent_at, mail.deliveries[0].status) == ("in_folder", None, "in_folder")
    assert "No carrier has received it." in clerk.get(DELIVER).text
    settings.EMAIL_BACKEND = server
    outbox.try_again(mail)
    outbox.send_waiting()
    assert states_of(run)["MAIL"] == "sent"
