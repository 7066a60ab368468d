"""Running a `settlement` command in this process, on the test database."""

from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import NamedTuple
from unittest import mock

from django.core.management import load_command_class
from django.db import connections


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def text(self):
        return " ".join(f"{self.out} {self.err}".split())


def run(name, *arguments):
    out, err, status = StringIO(), StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(connections, "close_all"):
        try:
            load_command_class("settlement.jobs", name).run_from_argv(["settlement", name, *map(str, arguments)])
        except SystemExit as stop:
            status = 1 if isinstance(stop.code, str) else stop.code or 0
            err.write(stop.code if isinstance(stop.code, str) else "")
    return Result(status, out.getvalue(), err.getvalue())
