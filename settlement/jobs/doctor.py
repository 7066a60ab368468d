"""Tries each thing that a night depends on, and says how to mend what is wrong. It bills, loads and sends nothing."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from datetime import timedelta
from email.utils import parseaddr
from pathlib import Path
from typing import Literal, NamedTuple
from uuid import uuid4

from django.conf import settings
from django.core.cache import cache
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, Storage, default_storage, storages
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.db import connection
from django.utils import timezone
from django.utils.timesince import timesince

from accounts.models import Carrier, Company
from recordkeeping.disk import DRAFT_PREFIX, is_full
from settlement.documents.pdf import fonts
from settlement.intake.calls.layout import layout_files
from settlement.intake.models import SourceProfile
from settlement.jobs import broker
from settlement.jobs.inbox_folders import DONE, FAILED
from settlement.jobs.mail import outbox, smtp
from settlement.jobs.mail.faults import ServerDown
from settlement.jobs.mail.transport import sender
from settlement.jobs.management.base import database_advice
from settlement.jobs.models import Mail
from settlement.jobs.nightly.inbox_files import LOST_AND_FOUND, survey
from settlement.jobs.nightly.schedule import LAST_TICK
from settlement.jobs.nightly.watch import last_night
from tariffs.engine.wording import counted

LITTLE_ROOM = 2**30
# Four ticks.
SILENCE = timedelta(minutes=2)
BUCKET_REMEDY = "Check SETTLEMENT_S3_URL and the AWS_ variables. The key must list, read, write and delete."


class Finding(NamedTuple):
    state: Literal["ok", "warning", "failed", "skipped"]
    text: str
    remedy: str = ""


class Check(NamedTuple):
    name: str
    look: Callable[[], Iterator[Finding]]
    # The checks that must have passed for this one to mean anything.
    needs: tuple[str, ...] = ()


def examine() -> Iterator[tuple[str, Finding]]:
    unsound: set[str] = set()
    for check in CHECKS:
        for finding in _findings(check, [name for name in check.needs if name in unsound]):
            if finding.state in ("failed", "skipped"):
                unsound.add(check.name)
            yield check.name, finding


def _findings(check: Check, lacking: list[str]) -> Iterator[Finding]:
    if lacking:
        yield Finding("skipped", f"Mend {lacking[0]} first.")
        return
    try:
        yield from check.look()
    except Exception as error:
        yield Finding("failed", f"It could not be checked: {error}", "Mend that, and run this again.")


def _database() -> Iterator[Finding]:
    name, sqlite = connection.settings_dict["NAME"], connection.vendor == "sqlite"
    advice = database_advice()
    if advice and sqlite and ("not a database" in advice or "malformed" in advice):
        yield Finding("failed", advice, f"{name} is damaged. Run `settlement restore` with a backup, in a new home.")
    elif advice and connection.connection is None:
        remedy = _give_access(name) if sqlite else "Start PostgreSQL, and check the host and password in DATABASE_URL."
        if "does not exist" in advice:
            remedy = "Check the names in DATABASE_URL, or make the user and the database with createuser and createdb."
        yield Finding("failed", advice, remedy)
    elif advice:
        yield Finding("failed", advice)
    elif sqlite and not os.access(name, os.W_OK):
        yield Finding("failed", f"{name} cannot be written.", _give_access(name))
    elif not sqlite and _postgresql_says("transaction_read_only") == "on":
        yield Finding("failed", f"{name} is read-only.", "Point DATABASE_URL at the primary server, not a replica.")
    else:
        yield Finding("ok", f"{connection.display_name}, {name}, is set up for this version.")


def _postgresql_says(setting: str) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_setting(%s)", [setting])
        return cursor.fetchone()[0]


def _redis() -> Iterator[Finding]:
    if not broker.in_use():
        yield Finding("ok", "Not in use. Each command does its own work, and cron starts the night.")
        return
    try:
        yield Finding("ok", f"It answers, with {counted(broker.queue_length(), 'message')} in the queue.")
    except broker.Unreachable as error:
        remedy = "Start Redis, and check the scheme, host, password and database number in REDIS_URL."
        if "CERTIFICATE" in str(error):
            remedy = "Use the name on its certificate, and for your own authority add ?ssl_ca_certs=FILE to REDIS_URL."
        yield Finding("failed", str(error), remedy)


def _workers() -> Iterator[Finding]:
    if not broker.in_use():
        return
    # A busy worker can miss one second's call.
    if any(broker.has_workers() for _ in range(3)):
        yield Finding("ok", "A worker answers.")
    else:
        yield Finding("failed", "No worker answers.", _start("worker"))


def _scheduler() -> Iterator[Finding]:
    if not broker.in_use():
        return
    tick = cache.get(LAST_TICK)
    if tick and timezone.now() - tick < SILENCE:
        yield Finding("ok", f"It is ticking, and the night is due from {settings.NIGHTLY_HOUR}:00.")
        return
    silence = f"The last tick was {timesince(tick)} ago." if tick else "No tick has been heard."
    if broker.queue_length():
        yield Finding("warning", f"{silence} Ticks may be waiting in the queue.", "Run this again when it is empty.")
    else:
        yield Finding("failed", silence, _start("beat"))


def _night() -> Iterator[Finding]:
    night = last_night(timezone.now())
    if not night.is_overdue:
        yield Finding("ok", str(night))
        return
    starter = "the workers and the scheduler" if broker.in_use() else "that cron runs `settlement nightly`"
    yield Finding("failed", f"{night} One is overdue.", f"Check {starter}. `settlement nightly` catches up now.")


def _mail() -> Iterator[Finding]:
    if not settings.SMTP_URL:
        text = f"There is no mail server, so messages are only written to {settings.EMAIL_FILE_PATH}."
        yield Finding("warning", text, "Set SETTLEMENT_SMTP_URL to have them sent.")
        return
    where = f"{settings.EMAIL_HOST}, port {settings.EMAIL_PORT}"
    address = parseaddr(sanitize_address(sender(Company.current()), "utf-8"))[1]
    remedy = "Check the scheme, host, port and password in SETTLEMENT_SMTP_URL, and that the server is running."
    try:
        with smtp.connected(EmailBackend()) as server:
            remedy = "Set SETTLEMENT_MAIL_FROM to an address that the server accepts, or give it a name and password."
            smtp.try_sender(server, address)
        yield Finding("ok", f"{where}, accepts mail from {address}.")
    except ServerDown as error:
        yield Finding("failed", f"{where}: {error}", remedy)
    if not outbox.staff_addresses():
        yield Finding("warning", "Nobody gets the night's summary.", "Set SETTLEMENT_STAFF_EMAIL.")
    if unsent := Mail.objects.in_trouble().count():
        yield Finding("warning", f"{counted(unsent, 'message')} could not be sent.", "The Outbox page says why.")


def _storage() -> Iterator[Finding]:
    yield _trouble_writing(default_storage) or Finding("ok", f"Files can be kept in {_place(default_storage)}.")
    for folder in settings.SETTLEMENT_HOME, Path(tempfile.gettempdir()):
        if (free := shutil.disk_usage(folder).free) < LITTLE_ROOM:
            yield Finding("warning", f"{folder} has only {free // 2**20:,} MB free.", "Make room on its disk.")


def _inbox() -> Iterator[Finding]:
    inbox = storages["inbox"]
    if isinstance(inbox, FileSystemStorage) and not Path(inbox.location).is_dir():
        # A run would make it, and then find nothing in it.
        remedy = "Check SETTLEMENT_INBOX and that its disk is mounted. `settlement init` makes the folder."
        yield Finding("failed", f"There is no folder {inbox.location}.", remedy)
        return
    if trouble := _trouble_writing(inbox):
        yield trouble
        return
    found = survey(wait=False)
    yield Finding("ok", f"{_place(inbox)} has {counted(len(found.ready), 'file')} for the next run.")
    for name, why in found.unreadable.items():
        if name != LOST_AND_FOUND:
            yield Finding("failed", f"{name} cannot be read ({why}).", _give_access(f"{_place(inbox)}/{name}"))
    for sentence in found.left:
        yield Finding("warning", sentence, "If it is whole, put it in the inbox as an ordinary file with a plain name.")
    yield from _subfolders(inbox, {name.rpartition("/")[0] for name in found.ready} - {""})


def _subfolders(inbox: Storage, in_use: set[str]) -> Iterator[Finding]:
    known = {"add", "replace", *layout_files(), *map(str.lower, SourceProfile.objects.values_list("name", flat=True))}
    for name in sorted(each for each in in_use if each.lower() not in known):
        yield Finding("failed", f"The folder {name} is named for no layout or profile.", "Rename it, or add a profile.")
    folders = set(inbox.listdir("")[0])
    if isinstance(inbox, FileSystemStorage):
        for name in sorted(folders & {DONE, FAILED, *in_use}):
            if not os.access(inbox.path(name), os.R_OK | os.W_OK | os.X_OK):
                folders.remove(name)
                yield Finding("failed", f"Files cannot be moved to or from {name}.", _give_access(inbox.path(name)))
    if FAILED in folders and (refused := sum(not name.endswith(".why.txt") for name in inbox.listdir(FAILED)[1])):
        remedy = "Read the .why.txt beside each, load the mended file, and take the refused one away."
        yield Finding("warning", f"{FAILED}/ has {counted(refused, 'refused file')}.", remedy)


def _fonts() -> Iterator[Finding]:
    if path := fonts.system_font():
        yield Finding("ok", f"PDFs embed {path} for Chinese, Japanese and Korean.")
        return
    text = "There is no font for Chinese, Japanese and Korean, so PDFs leave those to the viewer's fonts."
    names = [Company.current().name, *Carrier.objects.values_list("name", flat=True)]
    if name := next(filter(fonts.leans_on_viewer, names), None):
        remedy = "Install Debian's fonts-wqy-microhei, or put wqy-microhei.ttc in /usr/local/share/fonts, and restart."
        yield Finding("warning", f"{text} Some will not show {name}.", remedy)
    else:
        yield Finding("ok", f"{text} No carrier's name needs one.")


def _trouble_writing(storage: Storage) -> Finding | None:
    try:
        name = storage.save(f"{DRAFT_PREFIX}{uuid4().hex}", ContentFile(b"settlement doctor"))
        try:
            with storage.open(name) as stored:
                stored.read()
            storage.listdir("")
        finally:
            storage.delete(name)
    except Exception as error:
        remedy = _give_access(_place(storage)) if isinstance(storage, FileSystemStorage) else BUCKET_REMEDY
        cause = getattr(error, "strerror", None) or error
        text = f"Files cannot be kept in {_place(storage)}: {str(cause).rstrip('.')}."
        return Finding("failed", text, "Make room on its disk." if is_full(error) else remedy)
    return None


def _place(storage: Storage) -> str:
    location = getattr(storage, "location", "")
    return f"s3://{bucket}/{location}" if (bucket := getattr(storage, "bucket_name", "")) else str(location)


def _give_access(path: object) -> str:
    return f"Let the user that runs Settlement read and write {path}, with chown or chmod."


def _start(command: str) -> str:
    return f"Run `systemctl start settlement-{command}`, or `settlement {command}` with these same settings."


CHECKS = [
    Check("Database", _database),
    Check("Redis", _redis),
    Check("Workers", _workers, ("Redis",)),
    Check("Scheduler", _scheduler, ("Redis", "Workers")),
    Check("Night", _night, ("Database",)),
    Check("Mail", _mail, ("Database",)),
    Check("Storage", _storage),
    Check("Inbox", _inbox, ("Database",)),
    Check("Fonts", _fonts, ("Database",)),
]
