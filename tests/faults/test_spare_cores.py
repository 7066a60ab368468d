"""Without workers, a second process shares a large night's drawing and mail."""

import os
import sys

import pytest

from tests.faults.plant import NUMBERS

pytestmark = pytest.mark.standalone

# The command, on two cores and with one invoice to a task. It leaves the PDFs to the other process, if that lives.
NIGHT = """
import os, sys, time, django
os.sched_getaffinity = lambda _: {0, 1}
django.setup()
from settlement.command import main
from settlement.jobs.runs import sending, spare_cores
from settlement.ledger.models import FiledCopy
sending.BATCH, spare_cores.TASKS_FOR_A_PROCESS, start = 1, 6, spare_cores.start
spare_cores.PROGRAM = os.environ.get("PROGRAM", spare_cores.PROGRAM)

def start_and_stand_back(*arguments):
    for other in (others := start(*arguments)):
        while other.poll() is None and FiledCopy.objects.count() < 6:
            time.sleep(0.1)
        print(f"The other process filed {FiledCopy.objects.count()}.")
    return others

spare_cores.start = start_and_stand_back
main()
"""


@pytest.mark.parametrize(("program", "share"), [({}, 6), ({"PROGRAM": "raise SystemExit(9)"}, 0)])
def test_each_invoice_is_filed_and_mailed_once_whether_or_not_the_other_process_lives(small, program, share):
    small.env |= {"DJANGO_SETTINGS_MODULE": "settlement.settings", **program}
    small.command = lambda *arguments: [sys.executable, "-c", NIGHT, *map(os.fspath, arguments)]
    assert f"The other process filed {share}." in small.run("nightly", "--date", "2026-04-01").stdout
    assert len(list(small.home.glob("files/invoices/*/*.pdf"))) == len(NUMBERS)
    assert small.sql("SELECT status FROM jobs_mail WHERE invoice_id IS NOT NULL") == ["in_folder"] * len(NUMBERS)
    assert small.sql("SELECT subject FROM jobs_runtask WHERE status <> 'done' OR attempts <> 1") == []
