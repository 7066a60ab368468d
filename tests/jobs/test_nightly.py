"""The inbox, the night's steps, the summary and the schedule."""

import os
import sys
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from accounts.models import Upload
from settlement.jobs.models import Run, RunTask
from settlement.jobs.nightly import inbox as loading
from settlement.jobs.nightly import inbox_files, schedule, steps
from settlement.jobs.runs import work
from settlement.jobs.runs.start import open_run
from settlement.ledger.models import Invoice
from tariffs.engine.calendar import DAY
from tests import sample
from tests.commands import run
from tests.sample import D

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("inbox")]


def usage(minutes):
    header = "account,date,end_office,direction,routing,jurisdiction,minutes"
    return f"{header}\nA,2026-03-10,OKCYOKCEDS0,originating,direct,interstate,{minutes}\n"


def night():
    return run("nightly", "--date", "2026-04-01")


def names(folder):
    return sorted(path.name for path in folder.iterdir() if not path.is_dir())


@pytest.mark.django_db(transaction=True)
def test_a_night_loads_rates_then_accounts_then_usage_and_bills_mails_and_reports(inbox, settings, mailoutbox):
    sample.tariffs()
    settings.STAFF_EMAIL = "staff@company.example"
    (inbox / "a.csv").write_text(usage(1000))
    (inbox / "b.csv").write_text(
        "account,carrier,tariff,interstate_tariff,bill_day,start,email\n"
        "A,Alder & Sons,COX-OK-2,INVENTED-NEW,1,2026-03-01,a@carrier.example\n"
    )
    (inbox / "c.csv").write_text("tariff,element,unit,rate,effective\nINVENTED-NEW,Switching,minute,0.007,2021-07-01\n")
    (inbox / "d.csv").write_text(usage("many"))
    result = night()
    assert result.status == 1 and "d.csv" in result.err
    assert [upload.name for upload in Upload.objects.order_by("pk")] == ["c.csv", "b.csv", "a.csv", "d.csv"]
    assert (names(inbox), names(inbox / "done")) == ([], ["a.csv", "b.csv", "c.csv"])
    assert "many" in (inbox / "failed/d.csv.why.txt").read_text()
    invoice, summary = mailoutbox
    assert (invoice.to, summary.to) == (["a@carrier.example"], ["staff@company.example"])
    assert summary.subject == "Billing of 2026-04-01: 1 invoice for $7.00, 1 failed"
    assert "000001  A  Alder & Sons  2026-04-01  $7.00" in summary.body and "many" in summary.body
    (filed,) = (settings.MEDIA_ROOT / "invoices/2026-04-01").iterdir()
    assert filed.read_bytes().startswith(b"%PDF")


def test_a_correction_follows_its_original_and_neither_overwrites_the_other_in_done(inbox):
    sample.account()
    (inbox / "replace").mkdir()
    (inbox / "replace/usage.csv").write_text(usage(500))
    (inbox / "usage.csv").write_text(usage(1000))
    assert night().status == 0
    assert Invoice.objects.get().total == 2
    assert len(names(inbox / "done")) == 2


def test_files_that_are_still_being_written_stay_for_the_next_run(inbox, monkeypatch):
    sample.account()
    for name in "growing.csv", "usage.csv.part", ".hidden":
        (inbox / name).write_text(usage(1)[:-1])
    monkeypatch.setattr(inbox_files.time, "sleep", lambda _: (inbox / "growing.csv").write_text(usage(1000)))
    assert "growing.csv is still being written" in night().out
    assert not Upload.objects.exists()
    monkeypatch.undo()
    night()
    assert Invoice.objects.get().total == 4
    assert names(inbox) == [".hidden", "usage.csv.part"]


def test_a_file_whose_writer_has_paused_is_left_where_the_system_can_tell(inbox):
    with (inbox / "paused.csv").open("w") as writer:
        writer.write(usage(1))
        writer.flush()
        assert inbox_files.waiting_files()[0] == ([] if os.uname().sysname == "Linux" else ["paused.csv"])


def test_links_and_pipes_are_left_alone(inbox, tmp_path):
    (tmp_path / "private.csv").write_text(usage(1000))
    (inbox / "link.csv").symlink_to(tmp_path / "private.csv")
    os.mkfifo(inbox / "pipe.csv")
    assert night().out.count("is left alone") == 2
    assert not Upload.objects.exists()


def test_a_load_that_is_cut_short_before_its_file_is_moved_loads_it_once(inbox, monkeypatch):
    sample.account()
    (inbox / "usage.csv").write_text(usage(1000))
    started = open_run(D("2026-04-01"), kind=Run.Kind.NIGHTLY)
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(loading, "move", lambda *_: sys.exit())
        work.work_here(started)
    schedule.catch_up()
    assert [upload.status for upload in Upload.objects.all()] == ["loaded"]
    assert (names(inbox / "done"), Invoice.objects.get().total) == (["usage.csv"], 4)


def test_a_step_that_fails_stops_neither_billing_nor_the_other_steps(monkeypatch):
    sample.usage(sample.account(), 1000)
    chores = [
        steps.Step("Count after", lambda day: f"{Invoice.objects.count()} on {day}"),
        steps.Step("Break", lambda day: 1 / 0, before_billing=True),
        steps.Step("Count before", lambda day: f"{Invoice.objects.count()} on {day}", before_billing=True),
    ]
    monkeypatch.setattr(steps, "STEPS", chores)
    result = night()
    assert result.status == 1 and "Failed, Break" in result.err
    assert "Count before: 0 on 2026-04-01 Count after: 1 on 2026-04-01" in result.text


def test_every_real_step_runs():
    assert night().status == 0
    assert RunTask.objects.filter(kind="step", status="done").count() == len(steps.STEPS) > 0


@pytest.mark.parametrize(
    ("first_day", "hour", "local_hours"),
    [("2026-03-07", 2, [2, 3, 2]), ("2026-10-31", 1, [1, 1, 1]), ("2026-10-31", 0, [0, 0, 0])],
)
def test_hourly_ticks_across_a_clock_change_give_a_run_a_day_and_one_invoice(settings, first_day, hour, local_hours):
    settings.NIGHTLY_HOUR, first_day = hour, D(first_day)
    account = sample.account(start=str(first_day - 9 * DAY), bill_day=(first_day + DAY).day)
    sample.usage(account, 1000, str(first_day))
    midnight = datetime.combine(first_day, datetime.min.time(), timezone.get_default_timezone()).astimezone(UTC)
    started = []
    for now in (midnight + timedelta(hours=hours) for hours in range(60)):
        schedule.tick(now)
        schedule.tick(now)
        started += [timezone.localtime(now).hour] * (Run.objects.count() - len(started))
    assert started == local_hours
    assert [(each.bill_date, each.issued_date) for each in Invoice.objects.all()] == [(first_day + DAY,) * 2]


def test_from_cron_the_night_runs_once_however_often_it_is_asked(settings):
    settings.NIGHTLY_HOUR = 0
    assert "no invoices" in run("nightly", "--if-due").out
    assert run("nightly", "--if-due") == (0, "", "")
    assert Run.objects.count() == 1


@pytest.mark.parametrize("command", ["worker", "beat"])
def test_without_redis_the_services_point_to_the_nightly_command(command):
    result = run(command)
    assert result.status == 1 and "settlement nightly" in result.err
