"""Who changed what, from the versions that each model keeps."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.admin.utils import display_for_value
from django.core.exceptions import ObjectDoesNotExist
from django.core.paginator import Paginator
from django.db.models import Field, JSONField
from django.http import Http404
from django.utils.text import capfirst

from recordkeeping.fields import MoneyField
from settlement.staff.clauses import leaves
from settlement.staff.pages import StaffPage
from settlement.web.changes import VERBS, changed_fields
from tariffs.engine.money import dollars, figure


class RecordHistory(StaffPage):
    template_name = "admin/history.html"
    title = "History"
    record: Any = None

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not hasattr(self.record, "history"):
            raise Http404
        versions = self.record.history.order_by("-history_id")
        page = Paginator(versions, 50).get_page(self.request.GET.get("page"))
        # One more than the page, to have the version before its last.
        shown = list(versions[max(page.start_index() - 1, 0) : page.end_index() + 1])
        entries = [
            {"version": new, "verb": VERBS[new.history_type], "changes": list(differences(old, new))}
            for new, old in zip(shown, [*shown[1:], None], strict=False)
        ]
        return super().get_context_data(opts=self.record._meta, original=self.record, page=page, entries=entries[:50])


def differences(old: Any, new: Any) -> Iterator[tuple[str, str, str]]:
    """Each field's name, what it was and what it became."""
    for field in changed_fields(old, new):
        name = capfirst(str(field.verbose_name))
        if not isinstance(field, JSONField):
            yield name, _text(old, field) if old else "", _text(new, field)
            continue
        before, after = (dict(leaves(getattr(each, field.name), name)) if each else {} for each in (old, new))
        for place in before | after:
            if before.get(place) != after.get(place):
                yield place, before.get(place, ""), after.get(place, "")


def _text(version: Any, field: Field) -> str:
    try:
        value = getattr(version, field.name)
    except ObjectDoesNotExist:
        return "(since deleted)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return dollars(value) if isinstance(field, MoneyField) else figure(value)
    if isinstance(value, date):
        return display_for_value(value, "")
    return "" if value is None else str(dict(field.flatchoices).get(value, value) if field.choices else value)
