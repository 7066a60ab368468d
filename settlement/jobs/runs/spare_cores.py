"""Without workers, a large run starts a process on each spare core to share its drawing and its mail.

They claim tasks as workers do, so one that dies, or never starts, loses nothing.
"""

import os
import subprocess
import sys
from pathlib import Path

import settlement

# A process takes over a second to start, which fewer tasks than this would not repay.
TASKS_FOR_A_PROCESS = 10
PROGRAM = "import django; django.setup(); from settlement.jobs.runs.work import share; share({run_id}, {parent})"


def start(run_id: int, tasks: int) -> list[subprocess.Popen[bytes]]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    command = [sys.executable, "-P", "-c", PROGRAM.format(run_id=run_id, parent=os.getpid())]
    path = os.pathsep.join(filter(None, [str(Path(settlement.__file__).parent.parent), os.environ.get("PYTHONPATH")]))
    # A session of their own keeps the keyboard's interrupt from them. They end when their run does, or their parent.
    return [
        subprocess.Popen(command, env={**os.environ, "PYTHONPATH": path}, start_new_session=True)
        for _ in range(min(cores - 1, tasks // TASKS_FOR_A_PROCESS))
    ]
