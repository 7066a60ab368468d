"""Every change to every record, and a way to every list."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import CharField, Value
from django.urls import reverse
from django.utils.text import capfirst

from settlement.staff import cells
from settlement.staff.history import VERBS
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel


class OverReadableModels(StaffPage):
    def readable_models(self) -> list[Any]:
        allowed = (model for model, its in admin.site._registry.items() if its.has_view_permission(self.request))
        return sorted(allowed, key=lambda model: str(model._meta.verbose_name_plural).lower())


@page("changes/", "changes")
class Changes(OverReadableModels):
    template_name = "admin/changes.html"
    title = "Changes"
    menu = Menu(Section.SETTINGS, "history", 80)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        models = {model._meta.label: model for model in with_history(self.readable_models())}
        who, kind = self.request.GET.get("who", "").strip(), self.request.GET.get("kind", "")
        first, *others = (
            model.history.filter(history_actor__icontains=who)
            .order_by()
            .values_list("history_date", "history_actor", "history_type", "history_id", Value(label, CharField()))
            for label, model in models.items()
            if label == kind or kind not in models
        )
        listed = Paginator(first.union(*others, all=True).order_by("-history_date"), 50)
        current = listed.get_page(self.request.GET.get("page"))
        table = Panel(
            "Who changed what, in pages, commands and workers",
            header=("When", "Who", "What", "Record"),
            rows=list(_rows(list(current), models)),
            empty="No change matches.",
        )
        kinds = [(label, capfirst(model._meta.verbose_name_plural)) for label, model in models.items()]
        return super().get_context_data(panel=table, page=current, kinds=kinds, **kwargs)


def _rows(changes: list[Any], models: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    wanted = defaultdict(list)
    for *_, history_id, label in changes:
        wanted[label].append(history_id)
    versions = {label: models[label].history.in_bulk(ids) for label, ids in wanted.items()}
    records = {}
    for label, found in versions.items():
        relations = [field.name for field in models[label]._meta.fields if field.is_relation]
        records[label] = models[label].objects.select_related(*relations).in_bulk([v.id for v in found.values()])
    for when, who, verb, history_id, label in changes:
        record, opts = records[label].get(versions[label][history_id].id), models[label]._meta
        yield when, who, f"{VERBS[verb]} {opts.verbose_name}", _link(record) if record else "(since deleted)"


def _link(record: Any) -> str:
    owner = record if admin.site.is_registered(type(record)) else getattr(record, "account", None)
    if owner is None:
        return str(record)
    return cells.link(
        record, reverse(f"admin:{owner._meta.app_label}_{owner._meta.model_name}_history", args=[owner.pk])
    )


def with_history(models: list[Any]) -> list[Any]:
    """Those that keep one, along with the records that are edited on their pages."""
    inline = [each.model for model in models for each in admin.site.get_model_admin(model).inlines]
    return [model for model in dict.fromkeys([*models, *inline]) if hasattr(model, "history")]


@page("lists/", "lists")
class Lists(OverReadableModels):
    template_name = "admin/lists.html"
    title = "Every list"
    menu = Menu(Section.SETTINGS, "list", 90)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        lists = [(capfirst(model._meta.verbose_name_plural), cells.list_url(model)) for model in self.readable_models()]
        return super().get_context_data(lists=lists, **kwargs)
