"""Runs, approvals and the outbox, through the staff site and the API; and /healthz."""

import threading

import pytest
from django.db import OperationalError
from django.urls import reverse

from settlement.billing.models import Approval
from settlement.jobs.mail import outbox
from settlement.jobs.models import Mail, Run
from settlement.jobs.runs.start import open_run
from settlement.ledger.models import Invoice
from tests import people, sample
from tests.commands import run
from tests.people import carrier_api, staff_api
from tests.sample import D
from tests.servers import free_port

pytestmark = pytest.mark.django_db


def runs_end():
    for thread in threading.enumerate():
        if thread.name.startswith("run-"):
            thread.join()


@pytest.mark.django_db(transaction=True)
def test_staff_start_a_run_and_see_what_it_issued_and_held(clerk):
    sample.usage(sample.account(), 1000)
    sample.usage(sample.account("HELD", "Hazel", interstate_tariff=None), 1000)
    started = clerk.post(reverse("admin:jobs_run_start"), {"run_date": "2026-04-01"})
    runs_end()
    page = clerk.get(started.url).text
    assert "1 invoice for $4.00, 1 held" in page and "location.reload" not in page
    assert "names no interstate tariff" in clerk.get(reverse("admin:held_bills")).text


@pytest.mark.parametrize(
    ("form", "said"),
    [({"run_date": "2199-01-01"}, "has not come yet"), ({"run_date": "2026-04-01", "accounts": "Z"}, "no account Z")],
)
def test_a_run_for_a_day_to_come_or_an_unknown_account_is_refused(clerk, form, said):
    assert said in clerk.post(reverse("admin:jobs_run_start"), form).text
    assert not Run.objects.exists()


def test_a_run_under_way_shows_its_progress_until_it_is_stopped(clerk):
    under_way = open_run(D("2026-04-01"))
    page = reverse("admin:jobs_run_change", args=[under_way.pk])
    assert "0 of 2 tasks" in clerk.get(page).text
    clerk.post(reverse("admin:jobs_run_stop", args=[under_way.pk]))
    assert "casey stopped it" in clerk.get(page).text


@pytest.mark.django_db(transaction=True)
def test_billing_staff_approve_a_bill_that_they_have_seen_and_a_viewer_cannot(clerk):
    sample.usage(sample.account(tariff="OCC-RESELLER", needs_approval=True), 1000)
    run("bill", "--date", "2026-04-01")
    pk = Approval.objects.get().pk
    assert "Local switching" in clerk.get(reverse("admin:billing_approval_change", args=[pk])).text
    approve = reverse("admin:billing_approval_approve", args=[pk])
    assert people.client_of(people.staff("viewer")).post(approve).status_code == 403
    clerk.post(approve)
    runs_end()
    assert (Invoice.objects.get().total, Approval.objects.get().approved_by) == (4, "casey")
    assert "already approved" in clerk.post(approve).text


def test_staff_cancel_a_message_and_can_still_try_it_again(clerk, mailoutbox):
    mail = outbox.queue_mail(["a@carrier.example"], "Reminder", "")
    clerk.post(reverse("admin:jobs_mail_cancel", args=[mail.pk]))
    outbox.send_waiting()
    assert mailoutbox == []
    clerk.post(reverse("admin:jobs_mail_try_again", args=[mail.pk]))
    outbox.send_waiting()
    assert Mail.objects.get().status == Mail.Status.SENT


@pytest.mark.django_db(transaction=True)
def test_the_api_starts_a_run_lists_what_waits_and_approves_it():
    sample.usage(sample.account(tariff="OCC-RESELLER", needs_approval=True), 1000)
    api = staff_api()
    started = api.post("/api/v1/runs/", {"date": "2026-04-01", "accounts": ["A"]})
    runs_end()
    assert started.status_code == 202
    assert api.get(f"/api/v1/runs/{started.data['id']}/").data["state"] == "finished"
    (outcome,) = api.get("/api/v1/run-outcomes/?outstanding=true").data["results"]
    assert (outcome["account"], outcome["status"], outcome["total"]) == ("A", "awaiting_approval", "4.00")
    (approval,) = api.get("/api/v1/approvals/?status=waiting").data["results"]
    assert api.post(f"/api/v1/approvals/{approval['id']}/approve/").status_code == 202
    runs_end()
    assert Invoice.objects.get().total == 4
    assert api.get("/api/v1/run-outcomes/?outstanding=true").data["results"] == []


def test_a_carrier_sees_no_runs_and_a_viewer_starts_none():
    carrier = carrier_api()
    for route in "runs", "run-tasks", "run-outcomes", "run-warnings", "approvals", "outbox":
        assert carrier.get(f"/api/v1/{route}/").status_code == 403
    assert staff_api("viewer").post("/api/v1/runs/").status_code == 403


def test_healthz_says_which_part_is_down_and_no_more(client, settings, monkeypatch):
    assert client.get("/healthz").json() == {"status": "ok", "database": "ok"}
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"

    def refuse():
        raise OperationalError("password authentication failed")

    monkeypatch.setattr(Run.objects, "exists", refuse)
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"status": "down", "database": "down", "redis": "down"})
