"""The filter that suits each kind of field."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import get_fields_from_path
from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from unfold.contrib.filters.admin import ChoicesDropdownFilter, DropdownFilter, RelatedDropdownFilter


class DayRangeFilter(admin.FieldListFilter):
    """From one day through another, as FIELD__gte and FIELD__lte."""

    template = "admin/parts/day_range_filter.html"

    def __init__(self, field: Any, request: Any, params: Any, model: Any, owner: Any, field_path: str) -> None:
        day = f"{field_path}__date" if isinstance(field, models.DateTimeField) else field_path
        self.lookups = {f"{day}__gte": "From", f"{day}__lte": "Through"}
        super().__init__(field, request, params, model, owner, field_path)
        self.days = {lookup: request.GET.get(lookup, "") for lookup in self.lookups}

    def expected_parameters(self) -> list[str | None]:
        return list(self.lookups)

    def queryset(self, request: HttpRequest, queryset: models.QuerySet) -> models.QuerySet:
        try:
            return queryset.filter(**{key: forms.DateField().clean(day) for key, day in self.days.items() if day})
        except ValidationError:
            return queryset.none()

    def choices(self, changelist: Any) -> Any:
        return [{"name": lookup, "label": label, "value": self.days[lookup]} for lookup, label in self.lookups.items()]


def filter_for(model: type[models.Model], entry: Any) -> Any:
    """An entry of `list_filter`, with the filter chosen for it if it only names a field."""
    if not isinstance(entry, str):
        return entry
    field = get_fields_from_path(model, entry)[-1]
    if field.is_relation:
        return entry, RelatedDropdownFilter
    if isinstance(field, models.DateField):
        return entry, DayRangeFilter
    return (entry, ChoicesDropdownFilter) if getattr(field, "choices", None) else entry


class ConditionFilter(DropdownFilter):
    """Named conditions. Each takes the list's rows and today's date, and gives the rows that meet it."""

    conditions: dict[str, tuple[str, Callable[[Any, date], models.QuerySet]]] = {}

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in self.conditions.items()]

    def queryset(self, request: HttpRequest, queryset: models.QuerySet) -> models.QuerySet:
        if self.value() not in self.conditions:
            return queryset
        return self.conditions[self.value()][1](queryset, timezone.localdate())
