"""A whole installation, driven through the `settlement` command in processes of its own."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.servers import free_port, listening, wait_until

COMMAND = [sys.executable, str(Path(__file__).resolve().parent.parent / "manage.py")]


class Site:
    """`variables` are its settings. None of the caller's own leak in. Leaving a `with` ends its processes."""

    def __init__(self, home, **variables):
        self.home = Path(home)
        self.home.mkdir(parents=True, exist_ok=True)
        ours = ("SETTLEMENT_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "AWS_")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env = {**inherited, "SETTLEMENT_HOME": str(self.home), **variables}
        self.processes = []
        # A program that runs each command under some limit.
        self.wrapper = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            kill(process)

    def command(self, *arguments):
        return [*self.wrapper, *COMMAND, *map(str, arguments)]

    def run(self, *arguments, status=0, given=None):
        done = subprocess.run(
            self.command(*arguments), env=self.env, input=given, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
        return done

    def start(self, *arguments):
        """`printed(process)` gives what it has written so far."""
        path = self.home / f"process-{len(self.processes)}.out"
        with path.open("w") as out:
            process = subprocess.Popen(
                self.command(*arguments), env=self.env, stdout=out, stderr=subprocess.STDOUT, start_new_session=True
            )
        process.output_path = path
        self.processes.append(process)
        return process

    def workers(self, count=1):
        """Each has one process, and is ready for work."""
        started = [self.start("worker", "--concurrency", 1) for _ in range(count)]
        wait_until(lambda: all(" ready." in printed(each) or each.poll() is not None for each in started), "workers")
        assert all(each.poll() is None for each in started), printed(started[0])
        return started

    def serve(self, *arguments):
        """The process has the site's `port`, and is answering."""
        process = self.start("serve", "--workers", 1, "--port", port := free_port(), *arguments)
        process.port = port
        wait_until(lambda: listening(port) or process.poll() is not None, "the site")
        assert process.poll() is None, printed(process)
        return process

    def invoices(self):
        return json.loads(self.run("invoices", "--format", "json").stdout)


def printed(process):
    return process.output_path.read_text()


def kill(process):
    """With its children, and with no chance to clean up."""
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
