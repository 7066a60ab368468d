"""Runs that are not dated today, which is June 10. Under Cox's terms a bill of April 1 is due on May 1."""

import io

import pytest
from django.urls import reverse

from settlement.jobs.models import Run
from settlement.ledger.models import Invoice
from tests import commands, people, sample
from tests.commands import run
from tests.sample import D

OVERDUE = "fall due on 2026-05-01, so any that has charges is overdue already"


@pytest.fixture(autouse=True)
def account(db, set_today):
    set_today("2026-06-10")
    sample.usage(sample.account(start="2026-03-02"), 1000)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def answer(monkeypatch):
    monkeypatch.setattr(commands, "StringIO", Terminal)
    return lambda typed: monkeypatch.setattr("sys.stdin", Terminal(typed))


@pytest.mark.parametrize("command", ["bill", "nightly"])
@pytest.mark.parametrize("typed", ["n\n", "\n", ""])
def test_at_a_terminal_a_run_in_the_future_needs_a_yes(answer, command, typed):
    answer(typed)
    result = run(command, "--date", "2026-07-01")
    assert (result.status, Run.objects.count()) == (1, 0)
    assert "Run as on 2026-07-01 all the same?" in result.err


@pytest.mark.parametrize(("typed", "flags"), [("y\n", []), ("", ["--yes"])])
def test_with_a_yes_it_goes_ahead(answer, typed, flags):
    answer(typed)
    assert run("bill", "--date", "2026-07-01", *flags).status == 0
    assert Invoice.objects.get().issued_date == D("2026-07-01")


def test_away_from_a_terminal_it_warns():
    result = run("bill", "--date", "2026-07-01")
    assert (result.status, Invoice.objects.count()) == (0, 1)
    assert "Warning: 2026-07-01 has not come yet" in result.err


def test_a_run_in_the_past_names_the_bills_that_would_be_overdue():
    sample.account("STOPPED", start="2026-01-01", stop_date=D("2026-01-01"))
    warning = run("bill", "--date", "2026-04-01", "--dry-run", "--account", "A").err
    assert OVERDUE in warning
    assert ": A of 2026-04-01." in warning
    assert "STOPPED of 2026-04-01" not in run("bill", "--date", "2026-04-01").err
    assert Invoice.objects.get().due_date == D("2026-05-01")


@pytest.mark.parametrize("day", ["2026-06-10", "2026-05-10"])
def test_a_run_whose_bills_are_not_yet_due_needs_no_warning(day):
    assert "Warning:" not in run("bill", "--date", day).err


@pytest.mark.parametrize(("day", "said"), [("2026-04-01", OVERDUE), ("2026-07-01", "has not come yet")])
def test_the_page_warns_first_and_starts_the_run_when_asked_again(clerk, day, said):
    page = reverse("admin:jobs_run_start")
    shown = clerk.get(page).context["form"]["shown"].value()
    warned = clerk.post(page, {"run_date": day, "shown": shown})
    assert said in warned.text
    assert not Run.objects.exists()
    clerk.post(page, {"run_date": day, "shown": warned.context["form"]["shown"].value()})
    assert Run.objects.get().run_date == D(day)


def test_the_api_warns_of_a_past_date_before_and_as_it_starts():
    api = people.staff_api()
    [warning] = api.get("/api/v1/runs/check-date/", {"date": "2026-04-01"}).data["warnings"]
    assert OVERDUE in warning
    assert not Run.objects.exists()
    assert api.post("/api/v1/runs/", {"date": "2026-04-01"}).data["warnings"] == [warning]


def test_the_api_takes_a_date_within_a_year_ahead_only_when_it_is_meant():
    api = people.staff_api()
    assert api.post("/api/v1/runs/", {"date": "2026-07-01"}).status_code == 400
    assert api.post("/api/v1/runs/", {"date": "2062-07-01", "ahead": True}).status_code == 400
    [warning] = api.post("/api/v1/runs/", {"date": "2026-07-01", "ahead": True}).data["warnings"]
    assert "has not come yet" in warning
    assert Run.objects.get().run_date == D("2026-07-01")
