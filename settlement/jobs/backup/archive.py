"""Writing a backup, and filling an empty site from one."""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import NamedTemporaryFile
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from django.apps import apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError, connection
from django.utils import timezone
from pydantic import TypeAdapter

from accounts.models import Carrier, Upload, User
from recordkeeping.disk import DRAFT_PREFIX
from recordkeeping.errors import Refusal
from recordkeeping.locks import REMOVING_FILES, claim
from recordkeeping.schema import migrate
from settlement import __version__
from settlement.jobs.backup import schema, tables
from settlement.ledger.models import Invoice
from tariffs.operations.filings import install_library

MANIFEST, SECRET_KEY, FILES, LAYOUTS = "settlement-backup.json", "secret-key", "files/", "layouts/"
ENCRYPTED = 0x1


@dataclass(frozen=True)
class Contents:
    version: str
    taken_at: str
    columns: dict[str, list[str]]
    rows: dict[str, int]
    files: int
    migrations: schema.Schema = field(default_factory=schema.FIRST.copy)
    layouts: int = 0
    # The stored files that something else removed while the backup was taken.
    gone: list[str] = field(default_factory=list)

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
            with claim(REMOVING_FILES, wait=True), ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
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
            contents = _contents(archive)
            registry = _models_of(contents)
            _check(archive, contents)
            _make_tables(contents, registry)
            _read(archive, contents, registry)
            if registry is not apps:
                migrate()
                install_library()
            return contents
    except (BadZipFile, zlib.error, EOFError) as error:
        raise Refusal(f"{path} is damaged, or is not a backup: {error}. Nothing was restored.") from None


def _make_tables(contents: Contents, registry: Apps) -> None:
    if registry is not apps and not connection.introspection.table_names():
        schema.start_at(contents.migrations, registry)
        return
    migrate()
    if Carrier.objects.exists() or Upload.objects.exists() or User.objects.exists():
        raise Refusal("This site has records. Restore into a new home folder and a new database.")
    if registry is not apps:
        schema.go_back_to(contents.migrations)


def _write(archive: ZipFile) -> Contents:
    taken_at, rows = f"{timezone.localtime():%Y-%m-%d %H:%M %Z}", {}
    with tables.snapshot():
        for table, model in tables.all_tables().items():
            with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as member:
                rows[table] = tables.dump(model, member)
    # A file is stored before the row that names it is committed, so all that the snapshot names is there by now.
    names = list(_stored_files(""))
    gone = [name for name in names if not _copy(name, archive)]
    layouts = 0
    for path in sorted(Path(settings.SETTLEMENT_HOME, LAYOUTS).glob("*.yaml")):
        with suppress(FileNotFoundError):
            archive.writestr(LAYOUTS + path.name, path.read_bytes())
            layouts += 1
    if (key := settings.SETTLEMENT_HOME / SECRET_KEY).exists():
        archive.writestr(SECRET_KEY, key.read_bytes())
    contents = Contents(
        __version__, taken_at, _columns(apps), rows, len(names) - len(gone), schema.current(), layouts, gone
    )
    archive.writestr(MANIFEST, json.dumps(asdict(contents), indent=1))
    return contents


def _copy(name: str, archive: ZipFile) -> bool:
    """False if the file has been removed since it was listed."""
    try:
        stored = default_storage.open(name)
        # A bucket's file is fetched when it is first read.
        start = stored.read(1)
    except Exception as error:
        if isinstance(error, FileNotFoundError) or not default_storage.exists(name):
            return False
        raise
    with stored, archive.open(FILES + name, "w", force_zip64=True) as member:
        member.write(start)
        shutil.copyfileobj(stored, member)
    return True


def _contents(archive: ZipFile) -> Contents:
    try:
        # A later version may list more, and is told by its migrations.
        return TypeAdapter(Contents).validate_json(archive.read(MANIFEST))
    except (KeyError, ValueError):
        if any(name.endswith(f"/{MANIFEST}") for name in archive.namelist()):
            raise BadZipFile("its contents are in a folder. Zip what is in the folder, and not the folder") from None
        raise BadZipFile("it has no list of contents") from None


def _models_of(contents: Contents) -> Apps:
    registry = apps if contents.migrations == schema.current() else schema.models_at(contents.migrations)
    if registry is None:
        raise Refusal(
            f"This backup is of Settlement {contents.version}, with tables that are newer than this installation's. "
            "Upgrade, and then restore it."
        )
    if _unordered(contents.columns) != _unordered(_columns(registry)):
        raise BadZipFile("its tables are not those of its version")
    return registry


def _check(archive: ZipFile, contents: Contents) -> None:
    names, members = _file_names(archive), archive.infolist()
    missing = {f"tables/{table}.jsonl" for table in contents.columns} - set(names)
    counts = [sum(name.startswith(folder) for name in names) for folder in (FILES, LAYOUTS)]
    if missing or counts != [contents.files, contents.layouts]:
        raise BadZipFile("part of it is missing")
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or each.flag_bits & ENCRYPTED for each in members):
        raise BadZipFile("it has been encrypted or packed again")
    if any(part in ("", "..") for name in names for part in name.split("/")):
        raise BadZipFile("it has a path that a backup would not")
    if faulty := archive.testzip():
        raise BadZipFile(f"{faulty} fails its checksum")
    # Packing a backup again gives it fresh checksums, whatever was done to it in between.
    for table in contents.columns:
        with archive.open(f"tables/{table}.jsonl") as member:
            if sum(1 for _ in member) != contents.rows.get(table):
                raise BadZipFile(f"{table} does not have the number of rows that were backed up")


def _file_names(archive: ZipFile) -> list[str]:
    """Other programs list the folders too."""
    return [member.filename for member in archive.infolist() if not member.is_dir()]


def _read(archive: ZipFile, contents: Contents, registry: Apps) -> None:
    """The tables come last and in one transaction, so a restore that is cut short can simply be run again."""
    for member_name in _file_names(archive):
        if member_name.startswith(FILES):
            name = member_name.removeprefix(FILES)
            default_storage.delete(name)
            with archive.open(member_name) as member:
                default_storage.save(name, File(member, name))
        elif member_name.startswith(LAYOUTS):
            archive.extract(member_name, settings.SETTLEMENT_HOME)
    if SECRET_KEY in archive.namelist():
        (key := settings.SETTLEMENT_HOME / SECRET_KEY).touch(0o600)
        key.write_bytes(archive.read(SECRET_KEY))
    try:
        with tables.emptied(registry):
            for table, model in tables.all_tables(registry).items():
                with archive.open(f"tables/{table}.jsonl") as member:
                    tables.fill(model, member, contents.columns[table])
    except (ValueError, DataError, IntegrityError) as error:
        raise BadZipFile(f"its rows are not as they were backed up ({error})") from None


def _columns(registry: Apps) -> dict[str, list[str]]:
    return {table: tables.columns(model) for table, model in tables.all_tables(registry).items()}


def _unordered(columns: dict[str, list[str]]) -> dict[str, set[str]]:
    return {table: set(names) for table, names in columns.items()}


def _stored_files(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in files if not name.startswith(DRAFT_PREFIX))
    for name in folders:
        yield from _stored_files(f"{folder}{name}/")
