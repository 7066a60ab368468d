"""Who changed what, from the versions that each model keeps. No version holds a password or a token's digest."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.apps import apps
from django.db.models import CharField, Field, OuterRef, QuerySet, Subquery, Value

from accounts.models import ApiToken, User
from settlement.web.roles import Role, has_role

VERBS = {"+": "Added", "~": "Changed", "-": "Deleted"}


def models_with_history() -> list[Any]:
    kept = (model for model in apps.get_models() if hasattr(model, "history"))
    return sorted(kept, key=lambda model: str(model._meta.verbose_name_plural).lower())


def readable_versions(user: Any) -> dict[Any, QuerySet[Any]]:
    """By model, for a member of staff. Users, and other people's tokens, are for admins."""
    versions = {model: model.history.all() for model in models_with_history()}
    if not has_role(user, Role.ADMIN):
        del versions[User]
        versions[ApiToken] = versions[ApiToken].filter(user=user.pk)
    return versions


def newest_first(versions: dict[Any, QuerySet[Any]]) -> QuerySet[Any]:
    """The versions of one model or more as a single list to page. `fetched` turns a page of it into versions."""
    first, *others = (
        each.order_by()
        .annotate(model_label=Value(model._meta.label, CharField()))
        .values_list("history_date", "history_id", "model_label")
        for model, each in versions.items()
    )
    return first.union(*others, all=True).order_by("-history_date", "-history_id", "model_label")


def fetched(page: Iterable[Any]) -> list[Any]:
    """Each version has the one before it as `previous`, which is None for a record's first."""
    keys = [(label, history_id) for _, history_id, label in page]
    wanted = defaultdict(list)
    for label, history_id in keys:
        wanted[label].append(history_id)
    found = {label: _with_previous(apps.get_model(label), ids) for label, ids in wanted.items()}
    return [found[label][history_id] for label, history_id in keys]


def _with_previous(model: Any, history_ids: list[int]) -> dict[int, Any]:
    same = {model._meta.pk.attname: OuterRef(model._meta.pk.attname)}
    earlier = model.history.filter(**same, history_id__lt=OuterRef("history_id")).order_by("-history_id")
    versions = model.history.annotate(previous_id=Subquery(earlier.values("history_id")[:1])).in_bulk(history_ids)
    before = model.history.in_bulk([each.previous_id for each in versions.values() if each.previous_id])
    for version in versions.values():
        version.previous = before.get(version.previous_id)
    return versions


def record_id(version: Any) -> Any:
    return getattr(version, version.instance_type._meta.pk.attname)


def changed_fields(old: Any, new: Any) -> Iterator[Field]:
    """With no old version, the fields that were filled in."""
    for field in new.tracked_fields:
        before, after = getattr(old, field.attname, None), getattr(new, field.attname)
        if before != after and not field.primary_key and (old or after != ""):
            yield field
