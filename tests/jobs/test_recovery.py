from django.utils import timezone

from settlement.jobs import broker
from settlement.jobs.models import RunTask
from settlement.jobs.runs import follow, work
from settlement.jobs.runs.start import open_run
from tests.sample import D


def test_a_short_run_behind_a_busy_queue_still_requeues_a_task_that_was_just_killed(transactional_db, monkeypatch):
    cut_short, short = open_run(D("2026-04-01")), open_run(D("2026-04-01"))
    work.work_here(short)
    killed, now = cut_short.tasks.get(kind=RunTask.Kind.PLAN), timezone.now()
    RunTask.objects.filter(pk=killed.pk).update(status=RunTask.Status.RUNNING, queued_at=now, started_at=now)
    lengths, sent = iter([3, 0]), []
    monkeypatch.setattr(broker, "in_use", lambda: True)
    monkeypatch.setattr(broker, "queue_length", lambda: next(lengths))
    monkeypatch.setattr(broker, "send", lambda name, ids: sent.extend(ids))

    follow.complete(short)

    assert sent == [killed.pk]
