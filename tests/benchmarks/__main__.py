"""`python -m tests.benchmarks [--quick] [NAME...]` prints the tables of docs/benchmarks.md.

A benchmark is a module in this folder with a function `benchmark(quick)` that yields pieces of Markdown.
"""

import argparse
import os
import platform
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import psutil

from tests.programs import required

SHOW = r"print(piece, end='\n\n')"


def benchmarks():
    """Found by their text, since importing them all would load what only some of them need."""
    modules = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [path.stem for path in modules if "\ndef benchmark(" in path.read_text()]


def machine():
    postgresql = subprocess.check_output([required("initdb"), "--version"], text=True).split()[2]
    return (
        f"Machine: {os.cpu_count()} cores ({platform.machine()}), {psutil.virtual_memory().total / 2**30:.0f} GB, "
        f"load average {os.getloadavg()[0]:.1f} at the start. Python {platform.python_version()}, "
        f"PostgreSQL {postgresql}, SQLite {sqlite3.sqlite_version}."
    )


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(benchmarks())} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that it all works")
    options = parser.parse_args()
    if unknown := set(options.names) - set(benchmarks()):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    print(machine(), end="\n\n", flush=True)
    for name in options.names or benchmarks():
        started = time.monotonic()
        # Each in a process of its own, so that none inherits another's memory or settings.
        script = f"from tests.benchmarks import {name}\nfor piece in {name}.benchmark({options.quick}): {SHOW}"
        subprocess.run([sys.executable, "-u", "-c", script], check=True)
        print(f"({name} took {time.monotonic() - started:.0f} s)", file=sys.stderr)


if __name__ == "__main__":
    main()
