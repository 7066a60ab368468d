"""A bill that goes out while a delivered file is not loaded says so."""

from datetime import UTC, datetime

import pytest

from accounts.models import Upload
from settlement.jobs.models import RunWarning
from tests import sample
from tests.commands import run

pytestmark = pytest.mark.django_db


def usage(minutes, day="2026-03-12"):
    header = "account,date,end_office,direction,routing,jurisdiction,minutes"
    return f"{header}\nA,{day},OKCYOKCEDS0,originating,direct,interstate,{minutes}\n"


def warned(run_date):
    found = RunWarning.objects.filter(run__run_date=run_date, key__startswith="missing-file")
    return list(found.values_list("message", flat=True))


@pytest.fixture
def account(inbox):
    """A file of its usage was refused in the middle of its period."""
    account = sample.account()
    sample.usage(account, 1000)
    (inbox / "switch.csv").write_text(usage("many"))
    assert run("nightly", "--date", "2026-03-15").status == 1
    Upload.objects.filter(name="switch.csv").update(received_at=datetime(2026, 3, 15, 12, tzinfo=UTC))
    return account


def test_a_file_that_was_refused_weeks_ago_is_on_that_periods_bill_and_not_on_the_next(account, inbox, clerk):
    (inbox / "switch.csv").write_text(usage(7, "2026-03-16"))
    run("nightly", "--date", "2026-04-01")
    message = "This bill may lack a file. switch.csv was refused on 2026-03-15, and is in the inbox's failed folder."
    assert warned("2026-04-01") == [message]
    assert "switch.csv was refused" in clerk.get("/admin/ledger/invoice/1/change/").text
    sample.usage(account, 1000, "2026-04-10")
    assert "1 invoice" in run("nightly", "--date", "2026-05-01").out and warned("2026-05-01") == []


@pytest.mark.parametrize("remedy", ["load it mended", "take it away"])
def test_a_refused_file_that_staff_have_dealt_with_is_on_no_bill(account, inbox, tmp_path, remedy):
    if remedy == "take it away":
        (inbox / "failed/switch.csv").unlink()
    else:
        (tmp_path / "switch.csv").write_text(usage(7))
        assert run("load", tmp_path / "switch.csv").status == 0
    assert "1 invoice" in run("bill", "--date", "2026-04-01").out and warned("2026-04-01") == []


def test_a_file_that_is_still_being_written_is_on_the_bill(inbox):
    sample.usage(sample.account(), 1000)
    (inbox / "usage.csv.part").write_text(usage(7))
    assert (
        "A: This bill may lack a file. usage.csv.part is still being written"
        in run("nightly", "--date", "2026-04-01").err
    )
