import pytest

from settlement.jobs.carriers.reminders import send_reminders
from settlement.jobs.models import Mail
from settlement.jobs.nightly.steps import STEPS
from tariffs.engine.calendar import DAY
from tests import sample
from tests.people import carrier_user
from tests.sample import D

pytestmark = pytest.mark.django_db


def nights_with_mail(first, nights):
    days = (D(first) + DAY * night for night in range(nights))
    return [str(day) for day in days if send_reminders(day)]


def test_a_carrier_is_reminded_once_before_the_15th_and_once_after():
    sample.account("A", email="payables@alder.example")
    sample.factor("PIU", 30, account=sample.account("B"))
    user = carrier_user()
    assert nights_with_mail("2026-03-30", 25) == ["2026-04-05", "2026-04-16"]
    after, before = Mail.objects.all()
    assert (before.subject, after.subject) == (
        "The factors of Alder are due on April 15",
        "The factors of Alder were due on April 15",
    )
    assert after.recipients == f"{user.email}, payables@alder.example"
    assert "Account A: PVU-C\n  Account B: PVU-C and PIU\n" in after.body


def test_filing_ends_the_reminders_until_the_next_quarter():
    sample.factor("PVU-C", 40, "2026-04-02", sample.account(email="payables@alder.example"))
    assert nights_with_mail("2026-04-03", 20) == []
    assert nights_with_mail("2026-07-04", 3) == ["2026-07-05"]


def test_a_missed_night_catches_up_in_the_nightly_run():
    sample.account(email="payables@alder.example")
    step = next(step for step in STEPS if step.take is send_reminders)
    assert step.take(D("2026-05-20")) == "Carriers reminded of their factors: 1."
