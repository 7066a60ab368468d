"""The first release's code, out of this repository's history, to measure beside today's."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from tests.benchmarks.measure import measure
from tests.sites import Site

RELEASE = "5de5e0f"
TODAYS = Path(__file__).parents[2]


def check_out(folder):
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=TODAYS)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


class SiteOf(Site):
    """Run by the code in that folder. Each keeps its compiled modules, as an installed copy does."""

    def __init__(self, code, home, **variables):
        super().__init__(home, **variables)
        self.code = code
        for name in "PYTHONPATH", "PYTHONDONTWRITEBYTECODE":
            self.env.pop(name, None)

    def command(self, *arguments):
        return [sys.executable, str(self.code / "manage.py"), *map(str, arguments)]

    def measure(self, *arguments):
        return measure(self.command(*arguments), env=self.env)

    def ask(self, query, *values):
        with closing(sqlite3.connect(self.home / "settlement.sqlite3")) as database:
            return database.execute(query, values).fetchall()
