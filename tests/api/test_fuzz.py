"""Schemathesis calls every operation of the schema in process, with what it allows and with what it does not."""

import logging
from decimal import Decimal

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.test import Client
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from accounts.operations.tokens import issue_token
from settlement.api.urls import router
from settlement.jobs.carriers import rebuttals, verifications
from tests import books, sample, sample_circuits
from tests.people import PASSWORD, carrier_user, staff
from tests.sample import D

EXAMPLES = 4
EXTREMES = {"date": ("0001-01-01", "9999-12-31"), **dict.fromkeys(("integer", "number"), (10**25, -(10**25)))}
# Names that exist, so that a call gets past its lookups and into the operation.
KNOWN = {
    **dict.fromkeys(("account", "ban"), "A"),
    **dict.fromkeys(("tariff", "code"), "COX-OK-2"),
    **dict.fromkeys(("number", "invoice", "line"), "1"),
    "carrier": "Alder",
    "key": "rural",
    "password": PASSWORD,
}


@pytest.fixture
def tokens(db):
    account = sample.account(email="payables@alder.example")
    sample.factor("PVU-P", 10)
    sample.factor("PVU-C", 40, account=account)
    sample.usage(account, 1000)
    sample_circuits.circuit(account)
    invoice = sample.invoices("2026-04-01")[-1]
    books.pay(account, 1, "2026-04-10")
    books.dispute(invoice, 1)
    sample_circuits.order(account)
    verifications.ask(account, "PVU-C", D("2026-04-02"))
    rebuttals.file(account, D("2026-04-02"), Decimal(60), "Our study.")
    # As Django's own test client does, or the first answer would close the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    logging.disable(logging.WARNING)
    yield [issue_token(user, "Tests") for user in (staff("admin"), carrier_user())]
    logging.disable(logging.NOTSET)
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_and_is_drawn_up_without_a_warning():
    GENERATOR_STATS.reset()
    validate_schema(SchemaGenerator().get_schema(public=True))
    assert not GENERATOR_STATS


def cases_of(operation):
    cases = []

    @seed(1)
    @settings(max_examples=EXAMPLES, phases=[Phase.generate])
    @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))
    def collect(case):
        cases.append(case)

    collect()
    return cases


def known_names(operation):
    """With the key of a record of the route's own kind, if there is one."""
    views = (view for prefix, view, _ in router.registry if operation.path.startswith(f"/api/v1/{prefix}/{{"))
    view = next(views, None)
    key = view and view.queryset is not None and view.queryset.values_list(view.lookup_field, flat=True).first()
    return KNOWN | {view.lookup_field.replace("pk", "id"): str(key)} if key else KNOWN


def with_names(values, known):
    return {name: known.get(name, value) for name, value in values.items()} if isinstance(values, dict) else values


def status_of(case, token):
    with transaction.atomic():
        response = case.call(headers={"Authorization": f"Token {token}", "Host": "localhost"})
        transaction.set_rollback(True)
    return response.status_code


def test_no_operation_ends_in_a_server_error(tokens):
    schema = schemathesis.openapi.from_wsgi("/api/schema/", get_wsgi_application(), headers={"Host": "localhost"})
    schema.config.generation.update(with_security_parameters=False)
    statuses, errors = set(), []
    for operation in (result.ok() for result in schema.get_all_operations()):
        known = known_names(operation)
        for turn, case in enumerate(cases_of(operation)):
            if turn % 4 != 3:
                case.path_parameters, case.body = with_names(case.path_parameters, known), with_names(case.body, known)
            for token in tokens:
                statuses.add(status := status_of(case, token))
                errors += [(operation.label, case.path_parameters, case.query, case.body)] if status >= 500 else []
    assert errors == []
    assert statuses >= {200, 201, 400, 403, 404}
    assert 401 not in statuses


def test_no_query_parameter_at_its_extremes_ends_in_a_server_error(tokens):
    caller = Client(raise_request_exception=False, headers={"Authorization": f"Token {tokens[0]}"})
    paths = caller.get("/api/schema/", headers={"Accept": "application/json"}).json()["paths"]
    calls = [
        f"{path.replace('{ban}', 'A').replace('{id}', '1').replace('{code}', 'COX-OK-2')}?{parameter['name']}={value}"
        for path, methods in paths.items()
        for parameter in methods.get("get", {}).get("parameters", [])
        for value in EXTREMES.get(parameter["schema"].get("format", parameter["schema"].get("type")), ())
        if parameter["in"] == "query" and not parameter["name"].startswith("page")
    ]
    assert f"/api/v1/usage/?upload={10**25}" in calls
    assert [url for url in calls if caller.get(url).status_code >= 500] == []
