"""Sends one record by each way in. Values are named as a file's columns are, and written as a user would type them."""

import csv
import io
from dataclasses import dataclass, field

from django.db import models
from django.urls import reverse

from accounts.models import Account, Carrier, EndOffice
from tariffs.models import Tariff
from tests import people
from tests.intake.sending import send

NAMED_BY = {Account: "ban", Carrier: "name", EndOffice: "clli", Tariff: "code"}


def renamed(values, names):
    return {names.get(name, name): value for name, value in values.items()}


@dataclass
class Way:
    where: str = ""
    names: dict = field(default_factory=dict)
    extra: dict = field(default_factory=dict)

    def values(self, given):
        return renamed(given, self.names) | self.extra


class File(Way):
    def send(self, clients, model, given):
        values, text = self.values(given), io.StringIO()
        csv.writer(text).writerows([values.keys(), values.values()])
        send(text.getvalue(), kind=self.where, carrier=self.sender())

    def sender(self):
        return None


class CarriersFile(File):
    def sender(self):
        return Carrier.objects.get(name="Alder")


class Api(Way):
    client = "api"

    def send(self, clients, model, given):
        values = {name: value for name, value in self.values(given).items() if value != ""}
        assert clients[self.client].post(f"/api/v1/{self.where}/", values).status_code in (200, 201, 400)


class CarriersApi(Api):
    client = "carrier's api"


class Action(Way):
    """A button's form on the staff site."""

    client = "staff"

    def send(self, clients, model, given):
        client, values = clients[self.client], self.values(given)
        answer = client.post(self.where, values)
        if terms := getattr(answer, "context_data", {}).get("terms"):
            answer = client.post(self.where, values | {"accept": terms})
        assert answer.status_code in (200, 302)


class Portal(Action):
    client = "portal"


class Page(Way):
    """The staff site's own form for the model."""

    def send(self, clients, model, given):
        path = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_add")
        if model not in clients:
            clients[model] = as_shown(clients["staff"].get(path))
        values = clients[model] | dict(_typed(model, name, value) for name, value in self.values(given).items())
        assert clients["staff"].post(path, values).status_code in (200, 302)


def as_shown(page):
    """What a browser would send back from a record's page if nothing were typed."""
    inlines = [each.formset for each in page.context_data["inline_admin_formsets"]]
    forms = [page.context_data["adminform"].form, *(form for each in inlines for form in (each.management_form, *each))]
    shown = {each.html_name: each.value() for form in forms for each in form}
    return {name: value for name, value in shown.items() if value is not None and value is not False}


def _typed(model, name, value):
    name = name if hasattr(model, name) else f"{name}_date"
    stored = model._meta.get_field(name)
    if value and isinstance(stored, models.ForeignKey):
        value = stored.related_model.objects.get(**{NAMED_BY[stored.related_model]: value}).pk
    return name, value


def clients():
    return {
        "staff": people.client_of(people.staff("admin")),
        "portal": people.portal(),
        "api": people.staff_api("admin"),
        "carrier's api": people.carrier_api(),
    }
