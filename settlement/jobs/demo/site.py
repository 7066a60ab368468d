"""Building the demo's site, afresh each time."""

import secrets
import shutil
from datetime import date
from io import StringIO
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.db import connection

from accounts.models import User
from recordkeeping.errors import Refusal
from settlement.documents.formats import render
from settlement.jobs.demo.story import Story
from settlement.jobs.demo.topics import TOPICS
from settlement.ledger.models import Invoice

MARKER = "README.txt"
NOTICE = """\
This folder is Settlement's demo. Its companies, people, traffic and interstate rates are invented.
`settlement demo` empties it and builds it again, so keep nothing of your own here.

samples/   the files that were loaded; copy them as templates
invoices/  the invoices as PDFs
"""


def build(home: Path, today: date) -> Story:
    _empty(home)
    call_command("init", stdout=StringIO())
    story = Story(today, home / "samples")
    story.samples.mkdir()
    for tell in TOPICS:
        tell(story)
    story.play()
    (home / "invoices").mkdir()
    for invoice in Invoice.objects.all():
        document = render(invoice, "pdf")
        (home / "invoices" / document.name).write_bytes(document.content)
    return story


def open_to_users() -> str:
    """Adds a user in each staff role, and gives everyone one new password."""
    for role in User.Role:
        User.objects.create_user(role.value, f"{role.value}@prairie-signal.example", role=role)
    password = secrets.token_hex(6)
    User.objects.update(password=make_password(password))
    return password


def _empty(home: Path) -> None:
    connection.close()
    contents = [path for path in home.iterdir() if path.name != "secret-key"]
    marker = home / MARKER
    if contents and not (marker.is_file() and marker.read_bytes().startswith(NOTICE[:33].encode())):
        raise Refusal(f"{home} holds files that the demo did not make. Run the demo from another folder.")
    for path in contents:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path != marker:
            path.unlink()
    marker.write_text(NOTICE)
