"""What every model's admin builds on."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import model_ngettext, unquote
from django.contrib.admin.views.main import ORDER_VAR
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from unfold import widgets
from unfold.admin import ModelAdmin, TabularInline

from recordkeeping.fields import ExactField, MoneyField
from settlement.staff import cells
from settlement.staff.actions import BUTTONS, Button, press, toolbar
from settlement.staff.exports import export
from settlement.staff.filters import filter_for
from settlement.staff.history import RecordHistory
from settlement.staff.menu import Menu
from settlement.staff.pages import validate_year
from settlement.staff.panels import panels_of
from settlement.web.forms import ShareField, is_share
from settlement.web.refusals import REFUSALS, reason
from settlement.web.roles import Role, has_role


class ExactInput(forms.TextInput):
    def format_value(self, value: Any) -> str | None:
        """0.0000001, where Python would write 1E-7."""
        return f"{value:f}" if isinstance(value, Decimal) else super().format_value(value)


_INPUT = {"class": " ".join(widgets.INPUT_CLASSES)}
WIDGETS: dict[type[models.Field], dict[str, Any]] = {
    models.DateField: {
        "widget": forms.DateInput({**_INPUT, "type": "date"}, "%Y-%m-%d"),
        "validators": [validate_year],
    },
    models.TextField: {"widget": widgets.UnfoldAdminTextareaWidget({"rows": 3})},
    ExactField: {"widget": ExactInput({**_INPUT, "inputmode": "decimal"})},
}


class ByRole:
    read_role: str = Role.VIEWER
    # None where no one adds, edits or deletes by form.
    write_role: str | None = Role.BILLING

    def has_module_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, self.read_role)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, self.read_role)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self._may_write(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self._may_write(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self._may_write(request)

    def _may_write(self, request: HttpRequest) -> bool:
        return self.write_role is not None and has_role(request.user, self.write_role)


class ReadsShares:
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if field and is_share(db_field):
            kept = ("required", "label", "initial", "help_text", "widget")
            return ShareField(**{name: getattr(field, name) for name in kept})
        return field


class StaffInline(ByRole, ReadsShares, TabularInline):
    formfield_overrides = WIDGETS
    extra = 0


class StaffAdmin(ByRole, ReadsShares, ModelAdmin):
    """Name plain fields in `list_display` and `list_filter`: money, dates and relations are shown to suit."""

    menu: Menu | None = None
    # Exported after the list's own columns.
    export_fields: tuple[str, ...] = ()
    # Lookups through a relation that links may use, besides those of `list_filter`.
    link_lookups: tuple[str, ...] = ()

    formfield_overrides = WIDGETS
    empty_value_display = "–"
    list_filter_submit = True
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER

    def __init__(self, model: type[models.Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        self._figures = {field.name: _column(field, cell) for field in model._meta.fields if (cell := _cell_for(field))}
        self.readonly_preprocess_fields = {
            field.name: partial(_reformatted, cell) for field in model._meta.fields if (cell := _cell_for(field))
        }

    def get_urls(self) -> list[Any]:
        guarded = self.admin_site.admin_view
        name = f"{self.opts.app_label}_{self.opts.model_name}_export"
        return [
            path("export.<slug:extension>", guarded(partial(export, self)), name=name),
            *(path(b.route, guarded(partial(self._press, b)), name=b.url_name) for b in BUTTONS[self.model]),
            *super().get_urls(),
        ]

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [self._figures.get(name, name) for name in super().get_list_display(request)]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [filter_for(self.model, each) for each in super().get_list_filter(request)]

    def get_list_select_related(self, request: HttpRequest) -> list[str]:
        shown = [*self.list_display, *self.export_fields]
        relations = [field.name for field in self.opts.fields if field.is_relation and field.name in shown]
        return [*relations, *(self.list_select_related or ())]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup in self.link_lookups or super().lookup_allowed(lookup, value, request)

    def formfield_for_dbfield(self, db_field: models.Field, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and hasattr(field.widget, "can_delete_related"):
            field.widget.can_delete_related = field.widget.can_change_related = False
        return field

    def completed(self, records: Iterable[Any]) -> Iterable[Any]:
        """The rows of a page or an export, with whatever is worked out for all of them at once."""
        return records

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        listing.result_list = self.completed(listing.result_list)
        if not listing.params.keys() - {ORDER_VAR}:
            # Or a long list, whose total is not counted, would offer "Show all" when it shows all.
            listing.full_result_count = listing.result_count
        return listing

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"toolbar": toolbar(request, self.model), **(extra_context or {})})

    def changeform_view(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except REFUSALS as error:
            if request.method != "POST":
                raise
            # The save was rolled back. Show the form again, as it was typed, with the reason.
            request.refusal = reason(error)
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = super().get_form(request, *args, **kwargs)
        refusal = getattr(request, "refusal", "")
        return type(form.__name__, (form,), {"clean": partial(_refuse, refusal)}) if refusal else form

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if (record := kwargs.get("obj")) and not context["is_popup"] and not context.get("form_only"):
            context["toolbar"] = toolbar(request, self.model, record)
            context["panels"] = [] if context["errors"] else panels_of(request, self.model, record)
        context["show_history"] = hasattr(self.model, "history")
        return super().render_change_form(request, context, *args, **kwargs)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Django would fetch and list every row that stands in the way, and blame the user's permissions.
        uses = list(_uses(self.model, [each.pk for each in objs]))
        return ([], {}, set(), uses) if uses else super().get_deleted_objects(objs, request)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        return RecordHistory.as_view(record=self._record(request, object_id))(request)

    def _press(self, button: Button, request: HttpRequest, object_id: str | None = None) -> HttpResponse:
        if not has_role(request.user, button.role) or not self.has_view_permission(request):
            raise PermissionDenied
        return press(button, request, None if object_id is None else self._record(request, object_id))

    def _record(self, request: HttpRequest, object_id: str) -> models.Model:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if record := self.get_object(request, unquote(object_id)):
            return record
        raise Http404


class ReadOnlyAdmin(StaffAdmin):
    """For records that only operations write. It can still have actions."""

    write_role = None


def _uses(model: type[models.Model], ids: list[Any]) -> Iterator[str]:
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ForeignObjectRel) and relation.on_delete is models.PROTECT:
            rows = relation.field.model._base_manager.filter(**{f"{relation.field.name}__among": ids})
            if count := rows.count():
                yield f"{count:,} {model_ngettext(rows, count)}"


def _cell_for(field: models.Field) -> Callable[[Any], Any] | None:
    if isinstance(field, MoneyField) or (isinstance(field, ExactField) and field.name == "rate"):
        return cells.money
    if isinstance(field, ExactField):
        return partial(cells.number, unit="%" if field.name.endswith("percent") else "")
    return None


def _column(field: models.Field, cell: Callable[[Any], Any]) -> Callable[[models.Model], Any]:
    # An exact figure is stored as text, which would sort 9 after 10.
    @admin.display(description=field.verbose_name, ordering=field.name if isinstance(field, MoneyField) else None)
    def column(record: models.Model) -> Any:
        return cell(getattr(record, field.name))

    column.__name__ = field.name
    return column


def _reformatted(cell: Callable[[Any], Any], text: str) -> str:
    try:
        return cell(Decimal(text))
    except InvalidOperation:
        return text


def _refuse(refusal: str) -> None:
    raise ValidationError(refusal)
