"""Copying a starter tariff, and what its copy still needs."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.validators import STATES
from settlement.documents.words import long_date
from settlement.staff import cells
from settlement.staff.actions import ActionForm, action, list_action
from settlement.staff.admin.setup import is_set_up
from settlement.staff.panels import Panel, panel
from settlement.staff.setup_forms import CHOSEN
from settlement.web.roles import Role, has_role
from tariffs.engine.starters import Purpose
from tariffs.engine.wording import counted, first_few
from tariffs.models import Tariff
from tariffs.operations.starters import cite_sections as cite
from tariffs.operations.starters import copy_starter as copy
from tariffs.operations.starters import discard_copy, droppable_elements, is_unbilled_copy, starters, uncited_elements
from tariffs.operations.starters import drop_elements as drop
from tariffs.operations.terms import has_no_terms
from tariffs.queries import unpriced_tariffs


def _code(label: str, help_text: str) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, max_length=40, required=False)


class CopyForm(forms.Form):
    starter = forms.ChoiceField(
        label="Kind of company",
        choices=lambda: [(key, f"{each.name}. {each.about}") for key, each in starters().items()],
        widget=forms.RadioSelect,
    )
    state = forms.ChoiceField(choices=[("", ""), *((code, code) for code in sorted(STATES))])
    effective_date = forms.DateField(help_text="On or before the first day that you will bill.")
    intrastate = _code("Code for your state tariff", "A short name, which bills cite: PRAIRIE-KS-1.")
    interstate = _code("Code for your interstate tariff", "Leave it empty if that tariff is on file already.")
    local = _code("Code for a local agreement", "Only if you bill local or transit minutes.")
    zones = forms.CharField(
        required=False,
        max_length=1000,
        help_text="For a competitive carrier whose rates differ by area: the areas' names, with ; between them.",
    )


@list_action(
    Tariff,
    "Copy a starter",
    icon="content_copy",
    description="A starter has the usual elements and no figures. You enter those next, from your own filings.",
    form=CopyForm,
)
def copy_starter(request: HttpRequest, form: CopyForm) -> HttpResponse:
    values = form.cleaned_data
    codes = {purpose: values[purpose] for purpose in Purpose}
    copies = copy(values["starter"], codes, values["effective_date"], state=values["state"], zones=values["zones"])
    request.session.update({CHOSEN[purpose]: tariff.pk for purpose, tariff in copies.items()})
    messages.success(request, f"Now on file, with no figures yet: {', '.join(map(str, copies.values()))}.")
    return redirect(cells.record_url(next(iter(copies.values()))))


class DropForm(ActionForm):
    elements = forms.MultipleChoiceField(label="Elements that you do not charge", widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["elements"].choices = [(each, each) for each in droppable_elements(self.subject)]  # type: ignore[attr-defined]


@action(
    Tariff,
    "Drop elements",
    icon="playlist_remove",
    description="Removes all of an element's rates. Traffic that no element prices holds the bill, so keep the "
    "last one for it, at 0. An element that has been billed is not listed: give its rates a last day.",
    form=DropForm,
    when=lambda tariff: bool(droppable_elements(tariff)),
    danger=True,
)
def drop_elements(request: HttpRequest, tariff: Tariff, form: DropForm) -> str:
    dropped = drop(tariff, form.cleaned_data["elements"])
    return f"{tariff} no longer charges {first_few(dropped, most=12)}."


@action(
    Tariff,
    "Discard this copy",
    icon="delete",
    description="Removes the tariff, with the figures and terms that have been entered in it.",
    when=is_unbilled_copy,
    danger=True,
)
def discard(request: HttpRequest, tariff: Tariff, form: forms.Form) -> HttpResponse:
    discard_copy(tariff)
    messages.success(request, f"{tariff} is discarded.")
    return redirect(cells.list_url(Tariff))


class SectionsForm(ActionForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for element in uncited_elements(self.subject):
            self.fields[element] = forms.CharField(label=element, max_length=40, required=False)


@action(
    Tariff,
    "Cite sections",
    icon="format_quote",
    description="Where your tariff states each element, such as 17.2.1. Bills print it beside the rate.",
    form=SectionsForm,
    when=lambda tariff: bool(uncited_elements(tariff)),
)
def cite_sections(request: HttpRequest, tariff: Tariff, form: SectionsForm) -> str:
    return f"Sections are now cited on {counted(cite(tariff, form.cleaned_data), 'more rate')}."


@panel(Tariff, order=5)
def still_needed(request: HttpRequest, tariff: Tariff) -> Panel | None:
    waiting = list(tariff.rates.filter(unpriced=True).order_by("effective_date"))
    links = [] if is_set_up() else [("Back to the set-up guide", reverse("admin:setup"))]
    if not waiting and not (links and tariff.pk in map(request.session.get, CHOSEN.values())):
        return None
    others = unpriced_tariffs().exclude(pk=tariff.pk)
    links[:0] = [(f"{each} needs figures too", cells.record_url(each)) for each in others]
    if has_role(request.user, Role.BILLING):
        if has_no_terms(tariff) and tariff.rates.filter(jurisdiction=Purpose.INTRASTATE).exists():
            links.insert(0, ("Set its due date and late charge", _url("set_terms", tariff)))
        if uncited_elements(tariff):
            links.insert(0, ("Cite its sections", _url("cite_sections", tariff)))
        if waiting:
            links.insert(0, ("Drop what you do not charge", _url("drop_elements", tariff)))
            links.insert(0, ("Enter the figures", _url("new_filing", tariff)))
    if not waiting:
        return Panel("Every rate has its figure", links=links, wide=True)
    return Panel(
        f"{counted(len(waiting), 'figure')} to enter",
        text=f"From {long_date(waiting[0].effective_date)}: "
        f"{first_few(sorted({each.element for each in waiting}), most=12)}. "
        "A bill that needs one of them is held. Enter 0 for what is free.",
        links=links,
        wide=True,
    )


def _url(button: str, tariff: Tariff) -> str:
    return reverse(f"admin:tariffs_tariff_{button}", args=[tariff.pk])
