"""Buttons on a record's page or a list's. Any module may add one to any model.

    @action(Invoice, "Void", form=VoidForm, description="...", when=lambda invoice: ...)
    def void(request, invoice, form) -> str: ...

    @list_action(Run, "Start a run", form=RunForm)
    def start(request, form) -> HttpResponse: ...

    @view(Invoice, "PDF", icon="download")
    def pdf(request, invoice) -> HttpResponse: ...

An action asks first, in a dialog page, and acts only on POST. It returns a message, a response, or None to show its
form again, as a refusal does. A view only reads. Each has the URL name admin:APP_MODEL_FUNCTION.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from settlement.staff.cells import list_url, record_url
from settlement.staff.pages import FormPage
from settlement.web.roles import Role, has_role

F = TypeVar("F", bound=Callable[..., Any])


class ActionForm(forms.Form):
    """A form that needs the record it acts on, as `subject`. If it has a `panel`, that is shown above it."""

    def __init__(self, *args: Any, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.subject = subject


@dataclass(frozen=True, kw_only=True)
class Button:
    model: type[Model]
    function: Callable[..., Any]
    title: str
    on_record: bool = True
    writes: bool = True
    role: str = Role.BILLING
    icon: str = ""
    description: str = ""
    form: type[forms.BaseForm] = forms.Form
    # The form's first values, from the record.
    initial: Callable[[Any], dict[str, Any]] | None = None
    # Whether a record gets the button. The operation still has to refuse what it must.
    when: Callable[[Any], bool] | None = None
    # Buttons of one group share a drop-down.
    group: str = ""
    danger: bool = False
    template: str = FormPage.template_name

    @property
    def url_name(self) -> str:
        return f"{self.model._meta.app_label}_{self.model._meta.model_name}_{self.function.__name__}"

    @property
    def route(self) -> str:
        return f"{'<path:object_id>/' if self.on_record else ''}{self.function.__name__.replace('_', '-')}/"

    def url(self, record: Model | None = None) -> str:
        return reverse(f"admin:{self.url_name}", args=[record.pk] if record else [])


BUTTONS: dict[type[Model], list[Button]] = defaultdict(list)


def action(model: type[Model], title: str, **options: Any) -> Callable[[F], F]:
    def register(function: F) -> F:
        BUTTONS[model].append(Button(model=model, function=function, title=title, **options))
        return function

    return register


def list_action(model: type[Model], title: str, **options: Any) -> Callable[[F], F]:
    return action(model, title, on_record=False, **options)


def view(model: type[Model], title: str, role: str = Role.VIEWER, **options: Any) -> Callable[[F], F]:
    """With an empty title it has a URL and no button."""
    return action(model, title, writes=False, role=role, **options)


def toolbar(request: HttpRequest, model: type[Model], record: Model | None = None) -> list[dict[str, Any]]:
    """The buttons that this user gets, as Unfold's header takes them."""
    items: list[dict[str, Any]] = []
    groups: dict[str, list[dict[str, Any]]] = {}
    for button in BUTTONS[model]:
        offered = button.title and button.on_record == bool(record) and has_role(request.user, button.role)
        if not offered or (button.when and not button.when(record)):
            continue
        if button.group and button.group not in groups:
            items.append({"title": button.group, "items": groups.setdefault(button.group, [])})
        groups.get(button.group, items).append({"title": button.title, "icon": button.icon, "path": button.url(record)})
    return items


class Dialog(FormPage):
    button: Any = None
    record: Model | None = None

    def get_template_names(self) -> list[str]:
        return [self.button.template]

    def get_form_class(self) -> Any:
        return self.button.form

    def get_initial(self) -> dict[str, Any]:
        return self.button.initial(self.record) if self.button.initial else {}

    def get_form_kwargs(self) -> dict[str, Any]:
        kwargs = super().get_form_kwargs()
        if issubclass(self.button.form, ActionForm):
            kwargs["subject"] = self.record
        return kwargs

    def get_success_url(self) -> str:
        return record_url(self.record) if self.record else list_url(self.button.model)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            opts=self.button.model._meta, original=self.record, back=self.get_success_url(), **kwargs
        )

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        result = self.button.function(self.request, *([self.record] if self.record else []), form)
        if isinstance(result, str):
            messages.success(self.request, result)
            return redirect(self.get_success_url())
        return self.form_invalid(form) if result is None else result


def press(button: Button, request: HttpRequest, record: Model | None) -> Any:
    if not button.writes:
        return require_safe(button.function)(request, *([record] if record else []))
    words = {"title": button.title, "submit": button.title, "description": button.description}
    return Dialog.as_view(button=button, record=record, read_role=button.role, write_role=button.role, **words)(request)
