"""Writing a backup, and filling an empty site from one."""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.utils import timezone

from accounts.models import Carrier, Upload, User
from recordkeeping.errors import Refusal
from settlement import __version__
from settlement.jobs.backup import tables
from settlement.ledger.models import Invoice

MANIFEST, SECRET_KEY, FILES = "settlement-backup.json", "secret-key", "files/"
ENCRYPTED = 0x1


@dataclass(frozen=True)
class Contents:
    version: str
    taken_at: str
    columns: dict[str, list[str]]
    rows: dict[str, int]
    files: int

    def __str__(self) -> str:
        invoices = self.rows[Invoice._meta.db_table]
        return f"{sum(self.rows.values()):,} rows (invoices: {invoices:,}; stored files: {self.files:,})"


def back_up(path: Path) -> Contents:
    """The archive gets its name only once it is whole, and only its owner can read it."""
    if path.exists():
        raise Refusal(f"{path} exists. A backup never overwrites a file.")
    if not path.parent.is_dir():
        raise Refusal(f"There is no folder {path.parent}.")
    with NamedTemporaryFile(dir=path.parent, prefix=".settlement-", suffix=".part", delete=False) as draft:
        try:
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                contents = _write(archive)
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).rename(path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return contents


def restore(path: Path) -> Contents:
    try:
        with ZipFile(path) as archive:
            contents = _checked(archive)
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            if Carrier.objects.exists() or Upload.objects.exists() or User.objects.exists():
                raise Refusal("This site has records. Restore into a new home folder and a new database.")
            _read(archive)
            return contents
    except (BadZipFile, zlib.error, EOFError) as error:
        raise Refusal(f"{path} is damaged, or is not a backup: {error}. Nothing was restored.") from None


def _write(archive: ZipFile) -> Contents:
    taken_at, rows = f"{timezone.localtime():%Y-%m-%d %H:%M %Z}", {}
    with tables.snapshot():
        for table, model in tables.all_tables().items():
            with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as member:
                rows[table] = tables.dump(model, member)
    # A file is stored before the row that names it is committed, so all that the snapshot names is there by now.
    names = list(_stored_files(""))
    for name in names:
        with default_storage.open(name) as stored, archive.open(FILES + name, "w", force_zip64=True) as member:
            shutil.copyfileobj(stored, member)
    if (key := settings.SETTLEMENT_HOME / SECRET_KEY).exists():
        archive.writestr(SECRET_KEY, key.read_bytes())
    contents = Contents(__version__, taken_at, _columns(), rows, len(names))
    archive.writestr(MANIFEST, json.dumps(asdict(contents), indent=1))
    return contents


def _checked(archive: ZipFile) -> Contents:
    try:
        contents = Contents(**json.loads(archive.read(MANIFEST)))
    except (KeyError, ValueError, TypeError):
        raise BadZipFile("it has no list of contents") from None
    if contents.columns != _columns():
        raise Refusal(
            f"This backup has the tables of Settlement {contents.version}, which are not those of this installation. "
            "Restore it with the version that made it, and then upgrade."
        )
    names, members = archive.namelist(), archive.infolist()
    missing = {f"tables/{table}.jsonl" for table in contents.columns} - set(names)
    if missing or sum(name.startswith(FILES) for name in names) != contents.files:
        raise BadZipFile("part of it is missing")
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or each.flag_bits & ENCRYPTED for each in members):
        raise BadZipFile("it has been encrypted or packed again")
    if any(part in ("", "..") for name in names for part in name.split("/")):
        raise BadZipFile("it has a path that a backup would not")
    if faulty := archive.testzip():
        raise BadZipFile(f"{faulty} fails its checksum")
    return contents


def _read(archive: ZipFile) -> None:
    """The tables come last and in one transaction, so a restore that is cut short can simply be run again."""
    for member_name in archive.namelist():
        if member_name.startswith(FILES):
            name = member_name.removeprefix(FILES)
            default_storage.delete(name)
            with archive.open(member_name) as member:
                default_storage.save(name, File(member, name))
    if SECRET_KEY in archive.namelist():
        (key := settings.SETTLEMENT_HOME / SECRET_KEY).touch(0o600)
        key.write_bytes(archive.read(SECRET_KEY))
    with tables.emptied():
        for table, model in tables.all_tables().items():
            with archive.open(f"tables/{table}.jsonl") as member:
                tables.fill(model, member)


def _columns() -> dict[str, list[str]]:
    return {table: tables.columns(model) for table, model in tables.all_tables().items()}


def _stored_files(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in files)
    for name in folders:
        yield from _stored_files(f"{folder}{name}/")
