"""Files of calls loaded by real processes: at the same moment, and killed."""

import os
import re
import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from tests.call_records import table
from tests.intake.saving import delimited
from tests.servers import PostgreSQL

pytestmark = pytest.mark.standalone

MANAGE = str(Path(__file__).parents[2] / "manage.py")
# Runs the command, with `action` done after `step`.
PATCHED = """
import os, sys, time, django
from pathlib import Path
django.setup()
from settlement.command import main
from settlement.intake.calls import loading
step = loading.{step}
def patched(*arguments, **named):
    result = step(*arguments, **named)
    {action}
    return result
loading.{step} = patched
main()
"""
DIE = PATCHED.format(step="_keep", action="os.kill(os.getpid(), 9)")
# Each has read its file before either may store a call.
MEET = PATCHED.format(
    step="read_file",
    action="Path(f'{os.getpid()}.ready').touch()\n    while len(list(Path().glob('*.ready'))) < 2: time.sleep(0.01)",
)


@pytest.fixture(params=["SQLite", "PostgreSQL"])
def start(request, tmp_path):
    with PostgreSQL() if request.param == "PostgreSQL" else nullcontext() as server:
        env = {name: value for name, value in os.environ.items() if not name.startswith("SETTLEMENT_")} | {
            "SETTLEMENT_HOME": str(tmp_path / "home"),
            "DJANGO_SETTINGS_MODULE": "settlement.settings",
            "DATABASE_URL": server.url() if server else "",
            "REDIS_URL": "",
            "PYTHONPATH": str(Path(MANAGE).parent),
            "TMPDIR": str(tmp_path),
        }

        def run(*arguments):
            return subprocess.Popen(
                [sys.executable, *arguments], cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True
            )

        run(MANAGE, "init").communicate(timeout=300)
        yield run


def test_a_killed_load_counts_nothing_and_two_loads_at_once_count_each_call_once(start, tmp_path):
    for name, numbers in (("a.csv", range(600)), ("b.csv", range(400, 1000))):
        (tmp_path / name).write_bytes(delimited(table(*({"call_id": number} for number in numbers))))
    killed = start("-c", DIE, "load", "a.csv")
    killed.communicate(timeout=300)
    assert killed.returncode == -signal.SIGKILL
    assert list((tmp_path / "home").rglob("*.parquet"))

    loads = [start("-c", MEET, "load", name) for name in ("a.csv", "b.csv")]
    try:
        outputs = [load.communicate(timeout=300)[0] for load in loads]
    finally:
        for load in loads:
            load.kill()
    counts = sorted(re.search(r"(\d+) duplicate \+ 0 rejected \+ (\d+) suspended", text).groups() for text in outputs)
    assert counts == [("0", "600"), ("200", "400")]
