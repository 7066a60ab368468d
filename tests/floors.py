"""Runs the demo and the site on the oldest version of each dependency that pyproject.toml allows.

`python -m tests.floors` lays a virtual environment over this one, so that it installs only the versions that differ,
and removes it afterwards. Some floors have no wheels for a later Python than the oldest that is allowed.
"""

import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent

# No newer version shows through from beneath.
VERSIONS = """
import sys
from importlib.metadata import version
from packaging.requirements import Requirement

for pin in map(Requirement, sys.argv[1:]):
    assert version(pin.name) in pin.specifier, pin
"""

# What the demo does not import: the other doors, the server, the workers and the bucket.
VISIT = """
import django
django.setup()
from django.test import Client
from accounts.models import User
from accounts.operations.tokens import issue_token
from settlement.jobs.management.commands.serve import Server
import psycopg, python_calamine, xlrd, settlement.jobs.tasks, storages.backends.s3

Server(None)
staff, carrier = User.objects.filter(role="admin")[0], User.objects.exclude(carrier=None)[0]
for user, paths in (
    (staff, ["/admin/", "/admin/ledger/invoice/", "/admin/second-factor/", "/api/v1/invoices/", "/api/schema/"]),
    (staff, ["/admin/manual/index.md"]),
    (carrier, ["/portal/", "/portal/invoices/"]),
):
    client = Client(headers={"host": "localhost", "authorization": "Token " + issue_token(user, "Floors")})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    for path in paths:
        assert client.get(path).status_code == 200, path
"""


def floors():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = []
    for requirement in project["dependencies"] + project["optional-dependencies"]["s3"]:
        if not (floor := re.match(r"([^<>=]+)[>=]=([\w.]+)", requirement)):
            sys.exit(f"{requirement} has no floor in pyproject.toml.")
        pins.append("==".join(floor.groups()))
    return pins


def main():
    ours = ("SETTLEMENT_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONPATH")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    with TemporaryDirectory(prefix="settlement-floors-") as folder:

        def run(what, *arguments, **variables):
            command = [Path(folder, "venv/bin/python"), *arguments]
            if subprocess.call(command, cwd=folder, env=env | variables, stdout=subprocess.DEVNULL):
                sys.exit(f"On the floors, {what} fails.")

        venv.create(Path(folder, "venv"), symlinks=True)
        (packages,) = Path(folder).glob("venv/lib/*/site-packages")
        (packages / "beneath.pth").write_text(f"{ROOT}\n{sysconfig.get_path('purelib')}\n")
        quietly = ("--quiet", "--disable-pip-version-check", "--no-warn-conflicts")
        run("installing", "-m", "pip", "install", *quietly, "--no-compile", *floors())
        run("the check of versions", "-c", VERSIONS, *floors())
        run("the demo", ROOT / "manage.py", "demo")
        site = {"SETTLEMENT_HOME": "settlement-demo", "DJANGO_SETTINGS_MODULE": "settlement.settings"}
        run("the site", "-c", VISIT, **site)
    print("The demo and the site run on the floors.")


if __name__ == "__main__":
    main()
