"""Real PostgreSQL and Redis servers on loopback, for tests and benchmarks.

`python -m tests.servers COMMAND...` runs a command with DATABASE_URL naming a fresh PostgreSQL.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psycopg

from tests.programs import required


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class PostgreSQL:
    """`durable=True` keeps the default settings. Otherwise it neither waits for the disk nor vacuums.

    A vacuum between two tests records the tables as empty, and the second's queries are then planned for no rows.
    """

    def __init__(self, durable=False):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="settlement-postgresql-"))
        self.programs = required("initdb").resolve().parent
        self.options = f"-p {self.port} -k '' -h 127.0.0.1" + ("" if durable else " -c fsync=off -c autovacuum=off")

    def __enter__(self):
        # PostgreSQL refuses to run as root.
        if os.geteuid() == 0:
            shutil.chown(self.folder, "nobody")
            if not self.programs.is_relative_to("/usr"):
                self.programs = shutil.copytree(self.programs.parent, self.folder / "programs") / "bin"
        self._run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        self._run("pg_ctl", "start", "-w", "-l", str(self.folder / "log"), "-o", self.options)

    def stop(self):
        """As a crash would."""
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def url(self, database="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def new_database(self, template="template1"):
        """The URL of a new database."""
        name = f"settlement_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f'CREATE DATABASE {name} TEMPLATE "{template}"')
        return self.url(name)

    def _run(self, program, *arguments):
        command = [self.programs / program, "-D", self.folder / "data", *arguments]
        user = "nobody" if os.geteuid() == 0 else None
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=self.folder, user=user)


class Redis:
    """Keeps nothing on disk, so it starts empty each time. With a file of a key and its certificate, it speaks TLS."""

    def __init__(self, certificate=None):
        self.port = free_port()
        self.url = f"{'rediss' if certificate else 'redis'}://127.0.0.1:{self.port}/0"
        self.options = ["--port", str(self.port)]
        if certificate:
            self.options = ["--port", "0", "--tls-port", str(self.port), "--tls-auth-clients", "no"]
            self.options += ["--tls-cert-file", certificate, "--tls-key-file", certificate]

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [required("redis-server"), *self.options, "--bind", "127.0.0.1", "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        wait_until(lambda: listening(self.port), "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()


if __name__ == "__main__":
    with PostgreSQL() as server:
        status = subprocess.call(sys.argv[1:], env={**os.environ, "DATABASE_URL": server.url()})
    sys.exit(status)
