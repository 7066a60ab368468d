"""Uploads as a replay needs them: their order, how each was loaded, and whether it stands."""

from collections.abc import Collection
from dataclasses import dataclass

from accounts.models import Upload


@dataclass(frozen=True, eq=False)
class File:
    pk: int
    name: str
    order: tuple[int, int]
    is_calls: bool
    replace: bool
    add: bool
    # Loaded before the order of loading was recorded, when fewer rows counted as overlapping.
    old: bool
    withdrawn: bool
    # What all its rows are retired by: itself if withdrawn, a file loaded instead of it, or an equal earlier one.
    out_by: int | None


class Files(dict[int, File]):
    """By upload number, each read when it is first asked for. `changed` are those that have just come or gone."""

    def __init__(self, changed: Collection[int] = ()) -> None:
        super().__init__()
        self.changed = set(changed)

    def __missing__(self, pk: int) -> File:
        upload = Upload.objects.defer("problems", "faulty_rows", "summary").get(pk=pk)
        gone, replace = upload.status == Upload.Status.WITHDRAWN, bool(upload.options.get("replace"))
        self[pk] = File(
            pk=pk,
            name=upload.name,
            order=upload.order,
            is_calls=upload.kind == "calls",
            replace=replace,
            add=bool(upload.options.get("add")),
            old=upload.place is None,
            withdrawn=gone and not upload.replaced_by_id,
            out_by=(upload.replaced_by_id or pk) if gone else None if replace else _twin(upload),
        )
        return self[pk]

    def stays_retired(self, upload_id: int, retired_by: int | None) -> bool:
        """Withdrawing once left the rows that a file had replaced as they were, and they remain so."""
        if retired_by is None or retired_by in self.changed:
            return False
        return self[upload_id].old and self[retired_by].old and self[retired_by].withdrawn


def _twin(upload: Upload) -> int | None:
    """A report that was sent again while its first copy was out of place is a repeat once that is back."""
    if upload.kind != "usage" or not upload.fingerprint or upload.place is None:
        return None
    same = Upload.objects.filter(kind=upload.kind, fingerprint=upload.fingerprint, status=Upload.Status.LOADED)
    return next((each.pk for each in same.order_by("pk") if each.order < upload.order), None)
