"""Staff pages that are not a model's list or form. Their templates extend admin/page.html."""

from collections.abc import Callable
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.views.generic import TemplateView
from django.views.generic.edit import FormMixin

from settlement.staff.menu import Menu
from settlement.web.refusals import REFUSALS, reason
from settlement.web.roles import Role, has_role


class StaffPage(TemplateView):
    title = ""
    menu: Menu | None = None
    read_role: str = Role.VIEWER
    # For any method but GET and HEAD.
    write_role: str = Role.BILLING

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        reading = request.method in ("GET", "HEAD")
        if not has_role(request.user, self.read_role) or not (reading or has_role(request.user, self.write_role)):
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        frame = {"title": self.title, "can_write": has_role(self.request.user, self.write_role)}
        return {**admin.site.each_context(self.request), **frame, **super().get_context_data(**kwargs)}


class FormPage(FormMixin, StaffPage):
    """A page with one form. Write `form_valid`; a refusal that it raises is shown on the form."""

    template_name = "admin/form_page.html"
    read_role: str = Role.BILLING
    description = ""
    submit = "Save"

    def get_form(self, form_class: Any = None) -> Any:
        return with_date_pickers(super().get_form(form_class))

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = self.get_form()
        if form.is_valid():
            try:
                return self.form_valid(form)
            except REFUSALS as error:
                form.add_error(None, reason(error))
        return self.form_invalid(form)


def validate_year(day: date) -> None:
    """A browser's date box takes 26 for the year 0026."""
    if not 1970 <= day.year <= 2200:
        raise ValidationError(f"The year {day.year} cannot be right. Give all four digits.")


def with_date_pickers(form: forms.BaseForm) -> forms.BaseForm:
    for field in form.fields.values():
        if type(field.widget) is forms.DateInput and field.widget.input_type == "text":
            field.widget = forms.DateInput({**field.widget.attrs, "type": "date"}, "%Y-%m-%d")
        if isinstance(field, forms.DateField) and not isinstance(field, forms.DateTimeField):
            field.validators.append(validate_year)
    return form


PAGES: list[tuple[str, str, type[StaffPage]]] = []

P = TypeVar("P", bound=type[StaffPage])


def page(route: str, name: str) -> Callable[[P], P]:
    """Serve a page at /admin/ROUTE, under the URL name admin:NAME."""

    def register(view: P) -> P:
        PAGES.append((route, name, view))
        return view

    return register
