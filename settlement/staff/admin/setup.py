"""The guide that leads from an empty database to a first bill."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from accounts.models import Account, Company, EndOffice, Factor, Route, Upload
from settlement.intake.kind import Options
from settlement.intake.reader.problems import without_flags
from settlement.jobs import uploads
from settlement.ledger.models import Invoice
from settlement.staff import cells, setup_forms
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, StaffPage, page, with_date_pickers
from settlement.staff.panels import Panel
from settlement.web.roles import Role, has_role
from tariffs.engine.access.factors import FactorKind
from tariffs.engine.starters import Purpose
from tariffs.engine.traffic import SEGMENT_UNITS
from tariffs.models import Rate, Tariff
from tariffs.queries import TariffBook

# In the session: whether the user is following the guide, and the upload that a step last sent, with that step.
IN_GUIDE, SENT = "in_setup_guide", "setup_upload"


class Step(NamedTuple):
    title: str
    description: str
    form: type[forms.BaseForm]
    is_done: Callable[[HttpRequest], bool]
    role: str = Role.BILLING
    # Pages that do the same job, each as a label and a URL name.
    other_ways: tuple[tuple[str, str], ...] = ()
    # The tariff that the step gave, from the session. The step goes on at its page while it lacks figures.
    tariff: Callable[[Any], Tariff | None] = lambda session: None
    # The kind of file that does the step, and what to say of it.
    kind: str = ""
    about_file: str = ""
    submit: str = "Save and go on"


STEPS = {
    "company": Step(
        "Your company",
        "Its name and address head every invoice.",
        setup_forms.CompanyForm,
        lambda request: Company.objects.exists(),
        Role.ADMIN,
    ),
    "tariff": Step(
        "Your tariff",
        "It has your intrastate rates and terms. Copy a starter, or check a shipped one against your filing.",
        setup_forms.TariffForm,
        lambda request: setup_forms.CHOSEN_TARIFF in request.session or Account.objects.exists(),
        other_ways=(
            ("Copy a starter", "admin:tariffs_tariff_copy_starter"),
            ("Type one in", "admin:tariffs_tariff_add"),
        ),
        tariff=lambda session: setup_forms.chosen(session, Purpose.INTRASTATE),
        kind="rates",
        about_file="A sheet with one row for each rate, or a tariff's YAML file. Then choose that tariff here.",
    ),
    "interstate-rates": Step(
        "Interstate rates",
        "From your FCC tariff, in dollars. They also price VoIP minutes. For many elements, upload a sheet.",
        setup_forms.InterstateRatesForm,
        lambda request: setup_forms.interstate_tariff(request.session) is not None,
        other_ways=(("Copy a starter", "admin:tariffs_tariff_copy_starter"),),
        tariff=setup_forms.interstate_tariff,
        kind="rates",
        about_file="A sheet with one row for each rate, with “interstate” in its jurisdiction column.",
    ),
    "default-pvu": Step(
        "Default PVU",
        "The share of intrastate minutes that counts as VoIP, for carriers that report none.",
        setup_forms.PvuForm,
        lambda request: Factor.objects.filter(kind=FactorKind.PVU_DEFAULT).exists(),
    ),
    "account": Step(
        "Accounts",
        "The carriers that you bill. Type in a first one, or upload a sheet of them all.",
        setup_forms.AccountForm,
        lambda request: Account.objects.exists(),
        kind="accounts",
        about_file="A sheet with one row for each BAN. Its start is the first day that this system bills for.",
    ),
    "balances": Step(
        "Unpaid invoices",
        "What carriers still owe in your old system. It ages and takes payments here, under its old numbers.",
        setup_forms.BalancesForm,
        lambda request: setup_forms.NO_BALANCES in request.session or Invoice.with_brought.payable().exists(),
        kind="balances",
        about_file="A sheet with one row for each unpaid invoice or credit, as they stood on the accounts' start.",
        submit="Go on without a file",
    ),
    "numbers": Step(
        "First invoice number",
        "Go on from your old system's numbers, or start at 1. It is fixed once an invoice is issued.",
        setup_forms.NumbersForm,
        lambda request: bool(Company.current().first_invoice_number) or Invoice.objects.exists(),
        Role.ADMIN,
    ),
}


def is_set_up() -> bool:
    """The other steps are not needed for every kind of service, and a bill that lacks one is held with the reason."""
    return Company.objects.exists() and Account.objects.exists()


def steps_left(request: HttpRequest) -> list[dict[str, Any]]:
    """For the first page: the whole guide, until the site is set up and this user has come to its end."""
    if is_set_up() and not request.session.get(IN_GUIDE):
        return []
    steps = steps_for(request)
    is_left = _follow(request, steps) and not all(each["done"] for each in steps)
    return steps if is_left or not is_set_up() else []


def _follow(request: HttpRequest, steps: list[dict[str, Any]]) -> bool:
    """While this user has something left to do in the guide, every page has a way back to it."""
    # Nothing says when a network is complete, so the way back to its panel stays until the first invoice.
    is_left = any(each["url"] and not each["done"] for each in steps) or network_needed() is not None
    following = is_left and not Invoice.objects.exists()
    if following != request.session.get(IN_GUIDE, False):
        request.session[IN_GUIDE] = following
    return following


def after_loading(request: HttpRequest, upload: Upload) -> HttpResponse | None:
    """A file that was sent from a step leads back: to the guide, or to the step if there is more to do in it."""
    sent, name = request.session.get(SENT, (None, ""))
    upload.refresh_from_db()
    if sent != upload.pk or upload.status != Upload.Status.LOADED:
        return None
    messages.success(request, f"{upload} is loaded: {' '.join(without_flags(upload.summary).splitlines())}")
    return redirect("admin:setup") if STEPS[name].is_done(request) else redirect("admin:setup-step", name)


def steps_for(request: HttpRequest) -> list[dict[str, Any]]:
    steps = []
    for name, step in STEPS.items():
        done, url, verb = step.is_done(request), reverse("admin:setup-step", args=[name]), "Start"
        if (tariff := step.tariff(request.session)) and _lacks_figures(tariff):
            done, url, verb = False, cells.record_url(tariff), "Enter figures"
        steps.append(
            {"step": step, "done": done, "url": url if has_role(request.user, step.role) else "", "verb": verb}
        )
    return steps


def _lacks_figures(tariff: Tariff) -> bool:
    return any(rate.unpriced for rate in TariffBook(tariff).rates.in_effect(date.max))


def network_needed() -> Panel | None:
    """For tariffs whose rates depend on where the end office is."""
    rates = Rate.objects.filter(superseded_at=None)
    by_route, by_zone = rates.filter(unit__in=SEGMENT_UNITS).exists(), rates.exclude(zone="").exists()
    if not (by_route or by_zone):
        return None
    steps = ["Add each end office, host and remote alike" + (", with its zone." if by_zone else ".")]
    links = [("Add an end office", reverse("admin:accounts_endoffice_add"))]
    facts = [("End offices on file", cells.number(EndOffice.objects.count()))]
    if by_route:
        steps += [
            "Give each office its tandem route, with your billing percentage at a meet point.",
            "A remote's route has two named segments: to its host, for both routings, and on to the tandem.",
            "Where direct trunks leave no transport to charge, give a direct route of 0 miles and 0 terminations.",
        ]
        links.append(("Add a route", reverse("admin:accounts_route_add")))
        facts.append(("Routes on file", cells.number(Route.objects.count())))
    return Panel("Your rates depend on your network", facts=facts, steps=steps, links=links)


@page("setup/", "setup")
class Guide(StaffPage):
    template_name = "admin/setup.html"
    title = "Set-up guide"
    menu = Menu(Section.SETTINGS, "checklist", 70)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        steps = steps_for(self.request)
        _follow(self.request, steps)
        finished = all(each["done"] for each in steps)
        return super().get_context_data(steps=steps, finished=finished, network=network_needed(), **kwargs)


@page("setup/<slug:step>/", "setup-step")
class StepPage(FormPage):
    template_name = "admin/setup_step.html"

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        if kwargs["step"] not in STEPS:
            raise Http404
        step = STEPS[kwargs["step"]]
        self.title = f"Step {list(STEPS).index(kwargs['step']) + 1} of {len(STEPS)}: {step.title}"
        self.description, self.form_class, self.read_role = step.description, step.form, step.role
        self.step, self.submit, self.file_form = step, step.submit, setup_forms.FileForm()

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not (self.step.kind and "send_file" in request.POST):
            return super().post(request, *args, **kwargs)
        self.file_form = setup_forms.FileForm(request.POST, request.FILES)
        if not self.file_form.is_valid():
            blank = with_date_pickers(self.step.form(session=request.session))  # type: ignore[call-arg]
            return self.render_to_response(self.get_context_data(form=blank))
        file = self.file_form.cleaned_data["file"]
        is_tariff = self.step.kind == "rates" and file.name.lower().endswith((".yaml", ".yml"))
        upload = uploads.send(file, Options(kind="" if is_tariff else self.step.kind))
        request.session[SENT] = (upload.pk, kwargs["step"])
        return redirect(cells.record_url(upload))

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "session": self.request.session}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        _follow(self.request, steps_for(self.request))
        other_ways = [(label, reverse(name)) for label, name in self.step.other_ways]
        return super().get_context_data(back=reverse("admin:setup"), other_ways=other_ways, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        with transaction.atomic():
            form.save()
        if left := [each["url"] for each in steps_for(self.request) if each["url"] and not each["done"]]:
            return redirect(left[0])
        if network_needed() and not EndOffice.objects.exists():
            messages.success(self.request, "Last, enter your network. Then upload a month's usage and start a run.")
            return redirect("admin:setup")
        messages.success(self.request, "You are set up. Next, upload a month's usage and start a run.")
        return redirect("admin:index")
