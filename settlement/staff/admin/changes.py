"""Every change to every record, and a way to every list."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.urls import reverse
from django.utils.text import capfirst

from settlement.staff import cells
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import StaffPage, page
from settlement.staff.panels import Panel
from settlement.web.changes import VERBS, fetched, newest_first, readable_versions, record_id


@page("changes/", "changes")
class Changes(StaffPage):
    template_name = "admin/changes.html"
    title = "Changes"
    menu = Menu(Section.SETTINGS, "history", 80)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = readable_versions(self.request.user)
        who, kind = self.request.GET.get("who", "").strip(), self.request.GET.get("kind", "")
        chosen = [model for model in versions if model._meta.label == kind] or versions
        listed = Paginator(
            newest_first({each: versions[each].filter(history_actor__icontains=who) for each in chosen}), 50
        )
        current = listed.get_page(self.request.GET.get("page"))
        table = Panel(
            "Who changed what, in pages, commands and workers",
            header=("When", "Who", "What", "Record"),
            rows=list(_rows(fetched(current))),
            empty="No change matches.",
        )
        kinds = [(model._meta.label, capfirst(model._meta.verbose_name_plural)) for model in versions]
        return super().get_context_data(panel=table, page=current, kinds=kinds, **kwargs)


def _rows(versions: list[Any]) -> Iterator[tuple[Any, ...]]:
    records = {}
    for model in {each.instance_type for each in versions}:
        relations = [field.name for field in model._meta.fields if field.is_relation]
        ids = [record_id(each) for each in versions if each.instance_type is model]
        records[model] = model.objects.select_related(*relations).in_bulk(ids)
    for each in versions:
        record = records[each.instance_type].get(record_id(each))
        what = f"{VERBS[each.history_type]} {each.instance_type._meta.verbose_name}"
        yield each.history_date, each.history_actor, what, _link(record) if record else "(since deleted)"


def _link(record: Any) -> str:
    owner = record if admin.site.is_registered(type(record)) else getattr(record, "account", None)
    if owner is None:
        return str(record)
    return cells.link(
        record, reverse(f"admin:{owner._meta.app_label}_{owner._meta.model_name}_history", args=[owner.pk])
    )


@page("lists/", "lists")
class Lists(StaffPage):
    template_name = "admin/lists.html"
    title = "Every list"
    menu = Menu(Section.SETTINGS, "list", 90)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        allowed = (model for model, its in admin.site._registry.items() if its.has_view_permission(self.request))
        models = sorted(allowed, key=lambda model: str(model._meta.verbose_name_plural).lower())
        lists = [(capfirst(model._meta.verbose_name_plural), cells.list_url(model)) for model in models]
        return super().get_context_data(lists=lists, **kwargs)
