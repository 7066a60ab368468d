"""Which files stand, and in what order: finding one by name, putting another in its place, and taking it back."""

from dataclasses import asdict, replace

from django.db.models import Max, Q
from django.utils import timezone

from accounts.models import Upload
from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from settlement.intake.kind import Job, Kind
from settlement.intake.store import file_name
from tariffs.engine.names import did_you_mean

Status = Upload.Status


def loaded_upload(name: str, *, or_displaced: bool = False) -> Upload:
    """By the name that it was loaded under, or its number."""
    name, loaded = file_name(name), Upload.objects.filter(status=Status.LOADED)
    displaced = Upload.objects.exclude(replaced_by=None)
    number = Q(pk=int(name)) if name.isdecimal() and len(name) < 10 else Q(pk=None)
    searches = (list(among.filter(test)) for among in (loaded, displaced) for test in (Q(name=name), number))
    found = next(filter(None, searches), [])
    if not found:
        names = loaded.values_list("name", flat=True)[:500]
        raise Refusal(f"No file named {name} is loaded.{did_you_mean(name, names)}")
    if len(found) > 1:
        lines = (
            f"  {each.pk}: {timezone.localtime(each.received_at):%Y-%m-%d %H:%M}, {each.rows:,} rows" for each in found
        )
        raise Refusal("\n".join([f"Several files named {name} are loaded. Give one of these numbers:", *lines]))
    if (other := found[0].replaced_by) and not or_displaced:
        raise Refusal(f"{found[0]} no longer stands, as {other} (upload {other.pk}) was loaded instead of it.")
    return found[0]


def refuse_unless_withdrawable(kind: Kind) -> None:
    if kind.withdraw is None:
        raise Refusal(f"A file of {kind.name} cannot be withdrawn. Load a corrected one, or edit its records.")


def file_to_displace(name: str, kind: Kind, kinds: dict[str, Kind]) -> Upload:
    earlier = loaded_upload(name)
    other = kinds[earlier.kind]
    refuse_unless_withdrawable(other)
    # Reports and call records are replayed together, so either can take the other's place.
    if other is not kind and not (kind.replay and kind.replay is other.replay):
        raise Refusal(f"{earlier} is a file of {other.name}, so one of {kind.name} cannot take its place.")
    return earlier


def take_place(job: Job, earlier: Upload | None) -> Job:
    """Last in the order. A file that comes instead of another has that one's place and way of loading, unless told."""
    upload, options = job.upload, job.options
    if job.comes_back:
        return job
    if earlier and not (options.replace or options.add):
        place, ways = earlier.order[0], earlier.options
        options = replace(options, replace=bool(ways.get("replace")), add=bool(ways.get("add")))
    else:
        place = max(Upload.objects.aggregate(place=Max("place", default=0), id=Max("pk")).values()) + 1
    stored = upload.options | {way: asdict(options)[way] for way in ("replace", "add")}
    Upload.objects.filter(pk=upload.pk).update(
        place=place, options=stored, kind=upload.kind, fingerprint=upload.fingerprint
    )
    upload.place, upload.options = place, stored
    return replace(job, options=options, instead_of=earlier)


def displace(earlier: Upload, kind: Kind, job: Job) -> list[str]:
    """Take a file off, as another is loaded instead. For a kind that is replayed, this only says so."""
    assert kind.withdraw is not None
    note = None if kind.replay else kind.withdraw(earlier)
    earlier.status, earlier.replaced_by = Status.WITHDRAWN, job.upload
    earlier.summary += f"\nOn {job.today}, {current_actor()} loaded {job.upload} instead of it."
    earlier.save(update_fields=["status", "replaced_by", "summary"])
    return [f"It takes the place of {earlier}{', which is withdrawn. ' + note if note else '.'}"]
