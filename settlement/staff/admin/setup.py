"""The guide that leads from an empty database to a first account."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.models import Account, Company, EndOffice, Factor, Route
from settlement.staff import cells, setup_forms
from settlement.staff.menu import Menu, Section
from settlement.staff.pages import FormPage, StaffPage, page
from settlement.staff.panels import Panel
from settlement.web.roles import Role, has_role
from tariffs.engine.access.factors import FactorKind
from tariffs.engine.starters import Purpose
from tariffs.engine.traffic import SEGMENT_UNITS
from tariffs.models import Rate, Tariff
from tariffs.queries import TariffBook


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
            ("Upload a tariff or rate sheet", "admin:upload"),
            ("Type one in", "admin:tariffs_tariff_add"),
        ),
        tariff=lambda session: setup_forms.chosen(session, Purpose.INTRASTATE),
    ),
    "interstate-rates": Step(
        "Interstate rates",
        "From your FCC tariff, in dollars. They also price VoIP minutes. For many elements, upload a sheet.",
        setup_forms.InterstateRatesForm,
        lambda request: setup_forms.interstate_tariff(request.session) is not None,
        other_ways=(("Copy a starter", "admin:tariffs_tariff_copy_starter"), ("Upload a rate sheet", "admin:upload")),
        tariff=setup_forms.interstate_tariff,
    ),
    "default-pvu": Step(
        "Default PVU",
        "The share of intrastate minutes that counts as VoIP, for carriers that report none.",
        setup_forms.PvuForm,
        lambda request: Factor.objects.filter(kind=FactorKind.PVU_DEFAULT).exists(),
    ),
    "account": Step(
        "First account",
        "A carrier to bill. For many, upload a sheet of accounts.",
        setup_forms.AccountForm,
        lambda request: Account.objects.exists(),
        other_ways=(("Upload accounts", "admin:upload"),),
    ),
}


def is_set_up() -> bool:
    """The other steps are not needed for every kind of service, and a bill that lacks one is held with the reason."""
    return Company.objects.exists() and Account.objects.exists()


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
        return super().get_context_data(steps=steps_for(self.request), network=network_needed(), **kwargs)


@page("setup/<slug:step>/", "setup-step")
class StepPage(FormPage):
    template_name = "admin/setup_step.html"
    submit = "Save and go on"

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        if kwargs["step"] not in STEPS:
            raise Http404
        step = STEPS[kwargs["step"]]
        self.title = f"Step {list(STEPS).index(kwargs['step']) + 1} of {len(STEPS)}: {step.title}"
        self.description, self.form_class, self.read_role = step.description, step.form, step.role

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "session": self.request.session}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        other_ways = [(label, reverse(name)) for label, name in STEPS[self.kwargs["step"]].other_ways]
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
