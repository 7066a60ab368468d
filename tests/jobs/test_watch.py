"""Today and the monitoring routes notice a night that has not come."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from accounts.models import User
from settlement.jobs.models import Run
from tests.commands import run
from tests.people import staff_api

pytestmark = pytest.mark.django_db


def status(client):
    answer = client.get("/healthz/night")
    assert answer.status_code == (200 if answer.json()["status"] == "ok" else 503)
    return answer.json()["status"]


def test_a_night_is_overdue_28_hours_after_the_last_one_ended(client, inbox):
    assert run("nightly").status == 0
    for minutes, expected in (28 * 60 - 1, "ok"), (28 * 60 + 1, "overdue"):
        Run.objects.update(finished_at=timezone.now() - timedelta(minutes=minutes))
        assert status(client) == expected
    assert client.get("/healthz").status_code == 200


def test_only_a_nightly_run_that_went_to_its_end_counts_and_today_says_when(client, clerk):
    day, now = date(2026, 4, 1), timezone.now()
    Run.objects.create(kind="scheduled", run_date=day, finished_at=datetime(2026, 4, 1, 7, 5, tzinfo=UTC))
    Run.objects.create(kind="bill", run_date=day, finished_at=now)
    Run.objects.create(kind="nightly", run_date=day, finished_at=now, stop_reason="Stopped.")
    Run.objects.create(kind="nightly", run_date=day)
    assert client.get("/healthz/night").json() == {"status": "overdue", "ended_at": "2026-04-01T07:05:00Z"}
    page = clerk.get("/admin/").text
    assert "Nightly run overdue" in page and page.count("Apr 1, 2026, 2:05 AM") == 2
    today = staff_api("viewer").get("/api/v1/dashboard/notices/").json()
    assert today["notices"][0]["name"] == "night_overdue"
    assert datetime.fromisoformat(today["last_night_ended_at"]) == datetime(2026, 4, 1, 7, 5, tzinfo=UTC)


def test_a_site_whose_first_night_never_comes_is_overdue_unless_it_bills_by_hand(client, clerk, settings):
    assert status(client) == "ok"
    User.objects.update(date_joined=timezone.now() - timedelta(hours=29))
    assert status(client) == "overdue"
    settings.NIGHT_OVERDUE_HOURS = 0
    assert status(client) == "ok" and "Nightly run overdue" not in clerk.get("/admin/").text
