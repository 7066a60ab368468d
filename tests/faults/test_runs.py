"""Each invoice is issued and mailed once, whatever happens to the run."""

import signal

import psutil
import pytest
from celery import Celery
from redis import Redis

from tests.faults.plant import BANS, FILES, TOTALS, USAGE
from tests.servers import wait_until
from tests.sites import kill, printed

pytestmark = pytest.mark.standalone


def test_two_runs_start_at_once(plant):
    plant.workers(2)
    with plant.snag("A1"):
        runs = plant.start_billing(), plant.start_billing()
        wait_until(lambda: len(plant.sql("SELECT id FROM jobs_run")) == 2, "both runs")
        plant.wait_for_stalls(2)
    plant.finish(*runs)
    plant.check()


def test_two_runs_without_workers_race_for_the_same_account(plant):
    del plant.env["REDIS_URL"]
    with plant.snag("A1"):
        runs = plant.start_billing(), plant.start_billing()
        plant.wait_for_stalls(2)
    plant.finish(*runs)
    plant.check()


def test_after_a_kill_of_the_worker_and_the_command_the_next_run_finishes_the_work(plant):
    (worker,) = plant.workers()
    with plant.snag():
        first = plant.start_billing()
        plant.wait_for_stalls()
        kill(worker)
        kill(first)
    assert len(plant.sql("SELECT number FROM ledger_invoice")) == 2
    plant.workers()
    plant.finish(plant.start_billing())
    plant.check()


def test_the_task_of_a_killed_child_process_is_done_by_its_successor(plant):
    (worker,) = plant.workers()
    with plant.snag():
        run = plant.start_billing()
        plant.wait_for_stalls()
        (child,) = psutil.Process(worker.pid).children()
        child.kill()
    plant.finish(run)
    assert plant.sql("SELECT attempts FROM jobs_runtask WHERE subject = 'Carrier 3'") == [2]
    plant.check()


def test_after_ctrl_c_no_more_carriers_are_begun_and_the_next_run_bills_the_rest(plant):
    plant.workers()
    with plant.snag():
        run = plant.start_billing()
        plant.wait_for_stalls()
        run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130 and "Traceback" not in printed(run)
    queue = Redis.from_url(plant.redis.url)
    wait_until(lambda: len(plant.sql("SELECT number FROM ledger_invoice")) >= 3, "the carrier in hand")
    wait_until(lambda: not queue.exists("settlement", "unacked"), "the worker to be idle")
    assert sorted(each["account"] for each in plant.invoices()) == BANS[:3]
    plant.finish(plant.start_billing())
    plant.check_invoices()
    plant.check_mail()


def test_redis_restarts_empty(plant):
    plant.workers()
    with plant.snag():
        run = plant.start_billing()
        plant.wait_for_stalls()
        plant.redis.stop()
        plant.redis.start()
    plant.finish(run)
    plant.check()


def test_postgresql_crashes_and_restarts(plant):
    plant.workers(2)
    with plant.snag():
        run = plant.start_billing()
        plant.wait_for_stalls()
        plant.postgresql.stop()
        plant.postgresql.start()
    plant.finish(run)
    plant.check()


def test_a_task_that_is_delivered_again_while_it_runs_and_after_gives_one_invoice_and_one_mail(plant):
    plant.workers(2)

    def deliver_again(task, table):
        with Celery(broker=plant.redis.url, set_as_current=False) as app:
            for row_id in plant.sql(f"SELECT id FROM {table}") * 2:
                app.send_task(f"settlement.jobs.tasks.{task}", [row_id], queue="settlement")

    with plant.snag("A6"):
        run = plant.start_billing()
        plant.wait_for_stalls()
        deliver_again("perform", "jobs_runtask WHERE kind = 'bill'")
        deliver_again("send_mail", "jobs_mail")
    plant.finish(run)
    deliver_again("perform", "jobs_runtask")
    deliver_again("send_mail", "jobs_mail")
    # The queue is first in, first out, so when this run has ended they have all been taken.
    plant.finish(plant.start_billing())
    assert set(plant.sql("SELECT attempts FROM jobs_runtask")) == {1}
    plant.check()


def test_usage_that_is_loaded_during_the_run_is_billed_once(plant):
    more = plant.home / "more.csv"
    more.write_text(
        USAGE + "".join(f"{ban},2026-03-20,OKCYOKCEDS0,originating,direct,interstate,500\n" for ban in BANS)
    )
    plant.workers()
    with plant.snag():
        run = plant.start_billing()
        plant.wait_for_stalls()
        load = plant.start("load", more)
        wait_until(lambda: load.poll() is not None or plant.stalls() > 1, "the load to end or to wait")
    plant.finish(run, load)
    plant.run("bill", "--date", "2026-05-01")
    invoices = plant.invoices()
    assert [int(each["number"]) for each in invoices] == list(range(1, len(invoices) + 1))
    for number, ban in enumerate(BANS, 1):
        lines = [line for each in invoices if each["account"] == ban for line in each["lines"]]
        assert sum(int(line["quantity"]) for line in lines if line["kind"] == "usage") == 1000 * number + 500
    assert {each["account"]: each["total"] for each in invoices[:3]} == {ban: TOTALS[ban] for ban in BANS[:3]}


def test_mail_that_could_not_be_sent_goes_with_the_next_run(plant):
    plant.workers()
    plant.smtp.stop()
    assert "Messages not sent: 6" in plant.run("bill", "--date", "2026-04-01").stderr
    plant.check_invoices()
    plant.smtp.start()
    plant.finish(plant.start_billing())
    plant.check()


def test_with_no_worker_the_command_says_so_and_the_run_waits_for_one(plant):
    said = plant.run("bill", "--date", "2026-04-01", "--wait", 5, status=1).stderr
    assert "No worker is running" in said
    plant.workers()
    plant.check()


def test_two_schedulers_give_one_night(plant):
    plant.env |= {"SETTLEMENT_NIGHTLY_HOUR": "0", "SETTLEMENT_STAFF_EMAIL": "staff@company.example"}
    (plant.home / "inbox").mkdir()
    (plant.home / "inbox/again.csv").write_text(FILES["march.csv"])
    (plant.home / "inbox/letter.csv").write_text("Dear sir,\n")
    (worker, _) = plant.workers(2)
    plant.start("beat")
    plant.start("beat")
    wait_until(lambda: any(each["To"] == "staff@company.example" for each in plant.smtp.messages), "the summary")
    assert plant.sql("SELECT kind FROM jobs_run") == ["scheduled"]
    assert (plant.home / "inbox/done/again.csv").exists() and (plant.home / "inbox/failed/letter.csv").exists()
    assert "Traceback" not in printed(worker)
