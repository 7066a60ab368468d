"""Timing a command, and printing the figures."""

import os
import subprocess
import tempfile
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    # Of the command and the children that it waited for. A database server's is not counted.
    cpu_seconds: float
    megabytes: float
    output: str


def measure(command, **options):
    """Run a command that has to succeed. `megabytes` is its peak resident memory."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, **options)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode:
        raise RuntimeError(f"{command} ended with {process.returncode}:\n{text[-2000:]}")
    # Linux counts kilobytes, and macOS bytes.
    megabytes = usage.ru_maxrss / (2**20 if os.uname().sysname == "Darwin" else 2**10)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes, text)


def best(costs):
    return min(costs, key=lambda cost: cost.cpu_seconds)


def table(header, rows):
    """Markdown. A title that starts with ">" heads a column of figures."""
    titles = [title.lstrip(">") for title in header]
    rules = ["---:" if title.startswith(">") else "---" for title in header]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (titles, rules, *rows))
