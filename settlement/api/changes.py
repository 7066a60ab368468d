"""Who changed what, whether in a page, the API, a command or a worker."""

from collections import defaultdict
from typing import Any

from django.db.models import Field, Model, QuerySet
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import NAMED, Day
from settlement.api.frame.views import ScopedViewSet
from settlement.usage.models import AreaCode
from settlement.web.changes import VERBS, changed_fields, fetched, models_with_history, newest_first, readable_versions

# The field that a record goes by in the API, where that is not its id.
KEYS = {model: named.key for model, named in NAMED.items()} | {AreaCode: "code"}
FILTERS = {
    "who": "history_actor__icontains",
    "date_from": "history_date__date__gte",
    "date_through": "history_date__date__lte",
}


def kind_of(model: type[Model]) -> str:
    return slugify(str(model._meta.verbose_name))


KINDS = {kind_of(model): model for model in models_with_history()}


class ChangesQuery(serializers.Serializer):
    kind = serializers.ChoiceField(list(KINDS), required=False)
    record = serializers.CharField(required=False, help_text="With `kind`: one record's BAN, name, code or id.")
    who = serializers.CharField(required=False, help_text="Part of the name of whoever made the change.")
    date_from = Day(required=False)
    date_through = Day(required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "record" in attrs and "kind" not in attrs:
            raise serializers.ValidationError({"kind": ["Say what kind of record that is."]})
        return attrs


class FieldChangeShape(serializers.Serializer):
    field = serializers.CharField()
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)


class ChangeShape(serializers.Serializer):
    changed_at = serializers.DateTimeField()
    who = serializers.CharField()
    action = serializers.ChoiceField([verb.lower() for verb in VERBS.values()])
    kind = serializers.CharField()
    record = serializers.CharField(help_text="Its BAN, name, code or id, as it was then.")
    changes = FieldChangeShape(many=True)


class Changes(ScopedViewSet):
    """Every change to every record, newest first. Those to users, and to other people's tokens, are for admins."""

    serializer_class = ChangeShape
    filter_backends = ()

    @extend_schema(parameters=[ChangesQuery])
    def list(self, request: Request) -> Response:
        query, versions = self.given(ChangesQuery), readable_versions(self.user)
        if model := KINDS.get(query.get("kind", "")):
            if model not in versions:
                raise exceptions.PermissionDenied
            versions = {model: _of_record(versions[model], model, query.get("record"))}
        wanted = {lookup: query[name] for name, lookup in FILTERS.items() if name in query}
        listed = newest_first({model: each.filter(**wanted) for model, each in versions.items()})
        page = fetched(self.paginate_queryset(listed) or [])
        names = _names_in(page)
        return self.get_paginated_response(ChangeShape([_change(each, names) for each in page], many=True).data)


def _of_record(versions: QuerySet[Any], model: type[Model], record: str | None) -> QuerySet[Any]:
    """Under any name that it has had, and after it is deleted too."""
    if record is None:
        return versions
    if model in KEYS:
        return versions.filter(id__in=versions.filter(**{KEYS[model]: record}).values("id"))
    return versions.filter(**{model._meta.pk.attname: record}) if record.isdecimal() else versions.none()


def _names_in(versions: list[Any]) -> dict[Any, dict[int, str]]:
    """What the records that these versions point to are called, by model and id. A deleted one keeps its last name."""
    ids: defaultdict[Any, set[Any]] = defaultdict(set)
    for version in versions:
        for field in changed_fields(version.previous, version):
            if field.related_model in KEYS and hasattr(field.related_model, "history"):
                ids[field.related_model] |= {getattr(each, field.attname, 0) for each in (version, version.previous)}
    return {model: _names(model, wanted - {None}) for model, wanted in ids.items()}


def _names(model: Any, ids: set[int]) -> dict[int, str]:
    sources = (model.history.order_by("history_id"), model.objects)
    return dict(pair for each in sources for pair in each.filter(id__in=ids).values_list("id", KEYS[model]))


def _change(version: Any, names: dict[Any, dict[int, str]]) -> dict[str, Any]:
    def value(of: Any, field: Field) -> Any:
        stored = getattr(of, field.attname, None)
        return names.get(field.related_model, {}).get(stored, stored) if field.is_relation and stored else stored

    return {
        "changed_at": version.history_date,
        "who": version.history_actor,
        "action": VERBS[version.history_type].lower(),
        "kind": kind_of(version.instance_type),
        "record": getattr(version, KEYS.get(version.instance_type, version.instance_type._meta.pk.attname)),
        "changes": [
            {
                "field": each.name.removesuffix("_date"),
                "before": value(version.previous, each),
                "after": value(version, each),
            }
            for each in changed_fields(version.previous, version)
        ],
    }
