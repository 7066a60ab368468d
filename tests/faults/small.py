"""A site on SQLite with the same six carriers, and ways to talk to it as its users do."""

import os
import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager

import requests

from tests.faults.plant import USAGE
from tests.sites import Site

PASSWORD = "correct horse battery"
# Over a megabyte, so that it is read in the background. A1 gets 18,000 more minutes.
LARGE = USAGE + "A1,2026-03-11,OKCYOKCEDS0,originating,direct,interstate,1.00\n" * 18_000


class Small(Site):
    def __init__(self, home, template, **variables):
        shutil.copytree(template.home, home)
        super().__init__(home, SETTLEMENT_INBOX_QUIET_SECONDS="0", **variables)
        self.token = template.token

    def sql(self, query):
        with closing(sqlite3.connect(self.home / "settlement.sqlite3", timeout=60, isolation_level=None)) as database:
            return [row[0] for row in database.execute(query)]

    @contextmanager
    def in_a_long_load(self):
        """Holds the one write lock, as a load does while it stores its rows."""
        with closing(sqlite3.connect(self.home / "settlement.sqlite3", timeout=60, isolation_level=None)) as database:
            database.execute("BEGIN IMMEDIATE")
            yield

    def obey_file_modes(self):
        """Root reads any file by two capabilities, which its commands now go without."""
        if os.geteuid() == 0:
            self.wrapper = ["setpriv", "--bounding-set", "-dac_override,-dac_read_search", "--inh-caps", "-all"]

    def run_out_of_room_at(self, size):
        """The kernel refuses to write any file past this size, as it does when a quota or the disk is used up."""
        limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
        self.wrapper = [sys.executable, "-c", f"import os, resource, sys; {limit}; os.execv(sys.argv[1], sys.argv[1:])"]


def add_admin(site):
    """Gives the API token of pat."""
    added = site.run("adduser", "pat", "--role", "admin", "--token", "--password-stdin", given=PASSWORD)
    return added.stdout.split()[-1]


def browser():
    session = requests.Session()
    session.trust_env = False
    return session


def api(server, token, method, path, **options):
    url, headers = f"http://127.0.0.1:{server.port}/api/v1/{path}", {"Authorization": f"Token {token}"}
    with browser() as session:
        return session.request(method, url, headers=headers, timeout=120, **options)


def send_large(server, token):
    sent = api(server, token, "POST", "uploads/", files={"file": ("large.csv", LARGE)}, data={"background": "true"})
    assert sent.status_code == 202, sent.text
