"""Small files of invented calls, and ways to load and inspect them."""

from collections import Counter
from datetime import date

from django.core.files.base import ContentFile

from settlement.intake.kind import Options
from settlement.intake.loading import Loader
from settlement.usage.models import UsageRow
from tests.intake.saving import delimited
from tests.sample import OFFICE

TODAY = date(2026, 12, 1)
TULSA, DALLAS, TOLL_FREE = "9185550102", "2145550102", "8005550102"
CALL = {
    "call_id": "1",
    "account": "A",
    "start": "2026-03-02 09:00:00",
    "seconds": "60",
    "calling": "4055550101",
    "called": TULSA,
    "end_office": OFFICE,
    "direction": "originating",
    "routing": "direct",
}
SUPPLIED = {"account": "A", "end_office": OFFICE, "direction": "originating", "routing": "direct"}


def table(*calls):
    """Each call is a minute from Oklahoma City to Tulsa, but for what it gives. A None leaves a column out."""
    full = [CALL | call for call in calls]
    names = list({name: None for call in full for name, value in call.items() if value is not None})
    return [names, *([call.get(name, "") for name in names] for call in full)]


def send(content, name="calls.csv", **options):
    data = content.encode() if isinstance(content, str) else content
    return Loader(today=TODAY).load(ContentFile(data, name), Options(**options))


def load(*calls, **options):
    return send(delimited(table(*calls)), **options)


def rehearse(*calls, name="calls.csv"):
    return Loader(today=TODAY).rehearse(ContentFile(delimited(table(*calls)), name), Options())


def counts(upload):
    """Accepted, duplicate, rejected and suspended."""
    assert upload.status == "loaded", upload.summary
    found = upload.call_file
    return found.accepted, found.duplicate, found.rejected, found.suspended


def seconds_by(*fields):
    totals = Counter()
    for *key, milliseconds in UsageRow.objects.standing().values_list(*fields, "milliseconds"):
        totals[tuple(map(str, key)) if len(key) > 1 else str(key[0])] += milliseconds
    return {key: milliseconds / 1000 for key, milliseconds in totals.items()}


def seconds():
    return sum(seconds_by("ban").values())
