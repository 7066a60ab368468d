"""Keeps every file that is sent in, through Django's storage."""

import hashlib
import shutil
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from accounts.models import Carrier, Upload
from recordkeeping import disk
from recordkeeping.drafts import take_draft
from recordkeeping.errors import Refusal
from settlement.intake.kind import Options
from settlement.intake.reader.limits import CARRIER, STAFF
from tariffs.engine.wording import printable


def receive(file: File, *, channel: str, options: Options, carrier: Carrier | None = None) -> Upload:
    """Put a file on record, to be checked or loaded. One past the limit of size is recorded but not kept."""
    upload = Upload(
        name=file_name(file.name or ""), size=file.size, channel=channel, carrier=carrier, options=asdict(options)
    )
    if upload.size <= (CARRIER if carrier else STAFF).file_bytes:
        draft = take_draft(file)
        upload.sha256 = draft.sha256 if draft else _sha256(file)
        if not options.dry_run:
            with disk.Movable(draft.path.open("rb")) if draft else nullcontext(file) as content:
                _keep(upload, content)
    upload.save()
    return upload


def file_name(path: str) -> str:
    name = printable(path.replace("\\", "/").rpartition("/")[2], "_")
    return name[-255:] or "unnamed"


def _sha256(file: File) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks(2**20):
        digest.update(chunk)
    return digest.hexdigest()


def _keep(upload: Upload, file: File) -> None:
    twin = Upload.objects.filter(sha256=upload.sha256).exclude(file="").first()
    if twin and twin.file.storage.exists(str(twin.file.name)) and twin.file.size == upload.size:
        upload.file = twin.file.name
        return
    try:
        upload.file.save(upload.sha256, file, save=False)
    except OSError as error:
        if disk.is_full(error):
            raise Refusal(f"{upload.name}: {disk.FULL}") from error
        raise


def local_path(upload: Upload, folder: Path) -> Path:
    if isinstance(upload.file.storage, FileSystemStorage):
        return Path(upload.file.path)
    with upload.file.open("rb") as stored:
        return local_copy(stored, folder)


def local_copy(file: File, folder: Path) -> Path:
    file.seek(0)
    with (folder / "upload").open("wb") as copy:
        shutil.copyfileobj(file, copy)
    return folder / "upload"
