"""The staff site, the portal and the API, swept from the URL configuration so that no later route is missed."""

import csv
import io
import re

import openpyxl
import pytest
from django.apps import apps
from django.contrib import admin
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader

from accounts.models import Account, Carrier, Company, User
from accounts.operations.tokens import issue_token
from settlement.staff.base import StaffAdmin
from settlement.staff.cells import list_url
from tests import people, sample
from tests.web.routes import every_route

pytestmark = pytest.mark.usefixtures("site")

OPEN_TO_ALL = {
    *("healthz", "admin:login", "portal:sign-in", "portal:forgot-password", "portal:choose-password"),
    *("healthz/night", "api:schema", "api:docs"),
}
# What anyone who is signed in may do to their own sign-in.
THEIR_OWN = re.compile(
    r"login|logout|sign-in|sign-out|password_change|forgot-password|choose-password|second-factor|token"
)
WRITE = re.compile(r"\s*(\d+ times: )?(COPY|INSERT|UPDATE|DELETE)\b(?!.*django_session)", re.IGNORECASE)
# Letters that are kept as they went out, before any name was made hostile.
AS_SENT = re.compile(r"notice|attachment|letters")
REFUSED = (401, 403, 404, 405)
# Those that show on the page of another record, and the notes that one step leaves for a later one.
UNLISTED = {
    *("TariffChange", "CreditTerms", "HandDelivery"),
    *("Booking", "FiledCopy", "SettledCircuits"),
    *("Mention", "Departure", "Holding", "TollRepeat", "Decrease", "Recount", "GivenBack", "PriceChange"),
}

admin.autodiscover()


@pytest.fixture(autouse=True)
def _no_rate_limit(settings):
    settings.API_RATE = "100000/minute"


def client_of(user):
    client = people.client_of(user)
    client.defaults["HTTP_AUTHORIZATION"] = f"Token {issue_token(user, 'sweep')}"
    return client


def ask(client, method, path):
    """The response, having checked that it is no server error and that nothing was written."""
    with CaptureQueriesContext(connection) as queries:
        response = client.generic(method, path)
        response.body = response.getvalue()
    assert response.status_code < 500 or path.startswith("/healthz"), f"{method} {path}"
    assert lasting_writes(queries) == [], f"{method} {path} wrote"
    connection.queries_log.clear()
    return response


def lasting_writes(queries):
    """A preview may write, as long as it rolls back."""
    written, savepoints = [], {}
    for sql in (query["sql"] for query in queries):
        if sql.startswith("SAVEPOINT"):
            savepoints[sql.split()[-1]] = len(written)
        elif sql.startswith("ROLLBACK TO SAVEPOINT"):
            del written[savepoints[sql.split()[-1]] :]
        elif WRITE.match(sql):
            written.append(sql[:80])
    return written


def sweep(routes, check):
    """Every route that fails is named, and not only the first."""
    failures = []
    for route in routes:
        try:
            with transaction.atomic():
                check(route)
        except Exception as error:
            failures.append(f"{route.path}: {error!r:.300}")
    assert not failures, "\n".join(failures)


def writes(route):
    return ("POST", "PATCH", "DELETE") if route.path.startswith("/api/") else ("POST",)


def turned_away(response):
    return response.status_code in REFUSED or bool(re.search("login|sign-in", response.get("Location", "")))


def names_on_file():
    names = (name.removeprefix(people.HOSTILE) for name in Carrier.objects.values_list("name", flat=True))
    return re.compile("|".join(map(re.escape, [*names, *Account.objects.values_list("ban", flat=True)])).encode())


def assert_text_stays_text(path, response):
    content_type = response.get("Content-Type", "")
    if "html" in content_type:
        assert b"=1+1<script>" not in response.body, path
    elif "csv" in content_type and "upload" not in path:
        cells = (cell for row in csv.reader(io.StringIO(response.body.decode("utf-8-sig"))) for cell in row)
        assert not any(cell.startswith("=") for cell in cells), path
    elif "pdf" in content_type and not AS_SENT.search(path):
        text = "".join(PdfReader(io.BytesIO(response.body)).pages[0].extract_text().split())
        assert text.count("=1+1") == text.count("=1+1<script>") > 0, path
    elif "spreadsheetml" in content_type:
        book = openpyxl.load_workbook(io.BytesIO(response.body), read_only=True)
        cells = (cell for sheet in book for row in sheet.iter_rows(max_row=60) for cell in row)
        assert not any(cell.data_type == "f" and "1+1" in cell.value for cell in cells), path


def test_nobody_gets_anything_but_a_way_to_sign_in():
    client, secrets = Client(), names_on_file()

    def check(route):
        for method in ("GET", "POST"):
            response = ask(client, method, route.path)
            is_signpost = route.path in ("/", "/favicon.ico", "/admin/logout/")
            assert turned_away(response) or route.name in OPEN_TO_ALL or is_signpost, f"{method} {route.path}"
            assert not secrets.search(response.body), route.path

    sweep(every_route(), check)


def test_another_carrier_sees_and_changes_nothing_of_the_rest():
    secrets, routes = names_on_file(), every_route()
    account = Account.objects.create(
        ban="OUTSIDER",
        carrier=Carrier.objects.create(name="Outsider"),
        tariff=sample.Tariff.objects.get(code="COX-OK-2"),
        bill_day=1,
        start_date=sample.D("2026-01-01"),
    )
    client, opened = client_of(people.carrier_user(account.carrier)), []

    def check(route):
        is_closed = route.record is not None or route.path.startswith("/admin/")
        for method in ["GET", *(writes(route) if is_closed and not THEIR_OWN.search(route.name) else [])]:
            response = ask(client, method, route.path)
            is_door = route.name in ("admin:login", "admin:logout")
            assert turned_away(response) or not is_closed or is_door, f"{method} {route.path}"
            assert not secrets.search(response.body), route.path
            opened.append(response.status_code == 200)

    sweep(routes, check)
    assert sum(opened) > 20


def test_a_viewer_reads_and_can_change_nothing():
    client, opened = client_of(people.staff("viewer")), []

    def check(route):
        if THEIR_OWN.search(route.name) or route.name.endswith("_export") or route.name in OPEN_TO_ALL:
            return
        reading = ask(client, "GET", route.path)
        opened.append(reading.status_code == 200)
        assert turned_away(reading) or not route.name.startswith("admin:accounts_user_"), route.path
        for method in writes(route):
            writing = ask(client, method, route.path)
            # Django's admin shows a list, or a missing record's message, whatever the method.
            only_shows = route.name.endswith("_changelist") or writing.status_code == reading.status_code != 200
            is_django_own = re.fullmatch("admin:(index|search|jsi18n|app_list)", route.name)
            assert turned_away(writing) or only_shows or is_django_own, f"{method} {route.path}"

    sweep(every_route(), check)
    assert sum(opened) > 100


def test_an_admin_opens_every_page_with_hostile_names_as_text_and_nothing_written():
    client, escaped = client_of(people.staff("admin")), []

    def check(route):
        if route.path.startswith("/portal/"):
            return
        response = ask(client, "GET", route.path)
        assert_text_stays_text(route.path, response)
        escaped.append(b"=1+1&lt;script&gt;" in response.body)
        if route.record and route.name.endswith("_change"):
            assert response.status_code == 200, route.path

    sweep(every_route(), check)
    assert sum(escaped) > 50


def test_each_carriers_user_sees_hostile_names_as_text_and_writes_nothing_by_looking():
    routes = [route for route in every_route() if route.path.startswith("/portal/")]
    owners = {getattr(getattr(route.record, "account", route.record), "carrier", None) for route in routes} - {None}
    opened = set()
    for carrier in owners:
        client = people.client_of(people.carrier_user(carrier))
        for route in routes:
            response = ask(client, "GET", route.path)
            assert_text_stays_text(route.path, response)
            opened |= {route.name} if response.status_code == 200 else set()
    assert {"portal:home", "portal:invoice", "portal:invoice-file"} <= opened


def test_every_model_is_in_the_admin_site():
    admins = admin.site._registry
    shown = {*admins, *(inline.model for each in admins.values() for inline in each.inlines)}
    ours = [model for model in apps.get_models() if model.__module__.startswith(("accounts", "tariffs", "settlement"))]
    assert {model.__name__ for model in ours if model not in shown and not hasattr(model, "instance_type")} == UNLISTED
    assert [model for model, each in admins.items() if not isinstance(each, StaffAdmin)] == []


def test_no_lists_query_count_grows_with_its_rows(monkeypatch):
    client, grown = people.client_of(people.staff("admin")), []
    for model, model_admin in admin.site._registry.items():
        counts = []
        for rows in (1, 10):
            monkeypatch.setattr(model_admin, "list_per_page", rows)
            with CaptureQueriesContext(connection) as queries:
                client.get(list_url(model))
            counts.append(len(queries))
        assert model.objects.count() > 1 or model is Company, f"{model.__name__} needs records in records.py"
        grown += [(model.__name__, *counts)] if counts[1] > counts[0] else []
    assert grown == []


def test_every_list_takes_a_search_a_sort_on_each_column_and_nonsense():
    client = people.client_of(User.objects.create_superuser("root"))
    for model, model_admin in admin.site._registry.items():
        every_column = ".".join(map(str, range(len(model_admin.list_display) + 1)))
        for query in (f"q=9999999999999999999999+'%25&o={every_column}", "p=x&id=y"):
            assert ask(client, "GET", f"{list_url(model)}?{query}").status_code in (200, 302)
