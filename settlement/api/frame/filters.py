"""Filters that name related records as the rest of the API does."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import BigIntegerField, QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters

from settlement.api.frame.fields import NAMED


class FilterSet(filters.FilterSet):
    """`?account=` takes a BAN. One that is not there, or is another carrier's, matches nothing."""

    @classmethod
    def filter_for_field(cls, field: Any, field_name: str, lookup_expr: str | None = None) -> Any:
        if not field.is_relation:
            return super().filter_for_field(field, field_name, lookup_expr)
        named = NAMED.get(field.related_model)
        if named and named.key != field.target_field.name:
            return filters.CharFilter(f"{field_name}__{named.key}")
        return Whole(field_name)


class Whole(filters.NumberFilter):
    """An id or an invoice's number."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"min_value": 0, "max_value": BigIntegerField.MAX_BIGINT, **kwargs})


# Takes a list's rows and today's date, and gives the rows that meet it.
Test = Callable[[Any, date], QuerySet[Any]]


class Condition(filters.ChoiceFilter):
    """One of several named conditions."""

    def __init__(self, tests: Mapping[str, Test], **kwargs: Any) -> None:
        super().__init__("pk", choices=[(name, name) for name in tests], **kwargs)
        self.tests = tests

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        return self.tests[value](qs, timezone.localdate()) if value else qs


class Whether(filters.BooleanFilter):
    """True for the rows that meet a condition, and false for the rest."""

    def __init__(self, test: Test, **kwargs: Any) -> None:
        super().__init__("pk", **kwargs)
        self.test = test

    def filter(self, qs: QuerySet[Any], value: Any) -> QuerySet[Any]:
        if value is None:
            return qs
        meeting = self.test(qs, timezone.localdate())
        return meeting if value else qs.exclude(pk__in=meeting.values("pk"))


class Filters(filters.DjangoFilterBackend):
    filterset_base = FilterSet


def by_carrier(path: str = "account__carrier") -> filters.CharFilter:
    return filters.CharFilter(f"{path}__name", "iexact", help_text="The carrier's name.")


def since(field_name: str) -> filters.DateFilter:
    return filters.DateFilter(field_name, "gte", help_text="On or after this day.")


def until(field_name: str) -> filters.DateFilter:
    return filters.DateFilter(field_name, "lte", help_text="On or before this day.")
