"""A month's purchases are the result of the files that stand and of what staff typed, in the order they came."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from accounts.models import Mention, Purchase, Upload
from tariffs.engine.money import ZERO

# Marks the changes in a purchase's history that only follow from others.
AFRESH = "Added up afresh"


class Figure(NamedTuple):
    """One word on a month. An amount of None is a deletion, and no upload means staff."""

    order: tuple[int, int]
    amount: Decimal | None
    upload: Upload | None = None


class Recount(NamedTuple):
    carrier_id: int
    month: date
    before: Decimal | None
    after: Decimal | None
    # The last file that still counts toward it, unless staff had the last word.
    source: Upload | None


def withdraw_purchases(upload: Upload) -> list[Recount]:
    """Every month that the file had, as it now is."""
    # A file that it was loaded instead of has just come back, and counts from the place that it had.
    back = Upload.objects.filter(place__in=[each.order[0] for each in upload.displaced.all()], pk__gt=upload.pk)
    files = {upload, *back.filter(kind=upload.kind, status=Upload.Status.LOADED)}
    changed = Purchase.history.filter(upload__in=files).values_list("carrier_id", flat=True)
    recounts = []
    for carrier_id in sorted({*changed, *Mention.objects.filter(upload__in=files).values_list("record", flat=True)}):
        for month, figures in sorted(_figures(carrier_id).items()):
            if any(each.upload in files for each in figures):
                recounts.append(_recount(carrier_id, month, [each for each in figures if _counts(each, upload)]))
    return recounts


def _counts(figure: Figure, withdrawn: Upload) -> bool:
    return figure.upload is None or (figure.upload != withdrawn and figure.upload.status == Upload.Status.LOADED)


def _adds(upload: Upload | None) -> bool:
    return bool(upload and upload.options.get("add"))


def _recount(carrier_id: int, month: date, figures: list[Figure]) -> Recount:
    amount, source = None, None
    for _, given, source in sorted(figures, key=lambda each: each.order):
        amount = (amount or ZERO) + (given or ZERO) if _adds(source) else given
    purchase: Any = Purchase.objects.filter(carrier_id=carrier_id, month=month).first()
    before = purchase.amount if purchase else None
    purchase = purchase or Purchase(carrier_id=carrier_id, month=month)
    purchase._change_reason = AFRESH
    if amount is None and purchase.pk:
        purchase.delete()
    elif amount is not None and (before, purchase.upload) != (amount, source):
        purchase.amount, purchase.upload = amount, source
        purchase.save()
    return Recount(carrier_id, month, before, amount, source)


def _figures(carrier_id: int) -> dict[date, list[Figure]]:
    figures = defaultdict(list)
    for whose, month, figure in _changes(carrier_id):
        if whose == carrier_id:
            figures[month].append(figure)
    repeats = Mention.objects.filter(kind=Mention.Kind.PURCHASE, record=carrier_id).select_related("upload")
    for place, each in enumerate(repeats, 1):
        figure = Figure((each.after, place), Decimal(each.values["amount"]), each.upload)
        figures[date.fromisoformat(each.values["month"])].append(figure)
    return {month: list(_in_their_places(found)) for month, found in figures.items()}


def _in_their_places(figures: list[Figure]) -> Iterator[Figure]:
    """A file that has taken another's place speaks of a month when that one did."""
    first: dict[int, tuple[int, int]] = {}
    for each in sorted(figures, key=lambda each: each.order):
        yield each._replace(order=first.setdefault(each.upload.order[0], each.order)) if each.upload else each


def _changes(carrier_id: int) -> Iterator[tuple[int, date, Figure]]:
    """From the history. A file puts its name on what it changes, and an edit by staff leaves the name that is there."""
    ever = Purchase.history.filter(carrier_id=carrier_id).values("id")
    latest: dict[int, Any] = {}
    sources: set[tuple[int, int | None]] = set()
    for now in Purchase.history.filter(id__in=ever).select_related("upload").order_by("history_id"):
        was, order, where = latest.get(now.id), (now.history_id, 0), (now.carrier_id, now.month)
        is_new_source = now.upload_id is not None and (now.id, now.upload_id) not in sources
        latest[now.id] = now
        sources.add((now.id, now.upload_id))
        if now.history_change_reason == AFRESH:
            continue
        if now.history_type == "-":
            yield *where, Figure(order, None)
        elif is_new_source:
            yield *where, Figure(order, now.amount - (was.amount if was and _adds(now.upload) else 0), now.upload)
        elif was is None:
            yield *where, Figure(order, now.amount)
        elif (was.carrier_id, was.month) != where:
            yield was.carrier_id, was.month, Figure(order, None)
            yield *where, Figure(order, now.amount)
        elif was.upload_id == now.upload_id and was.amount != now.amount:
            yield *where, Figure(order, now.amount)
