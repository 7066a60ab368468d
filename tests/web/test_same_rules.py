"""What may be stored does not depend on the way in. Today is June 1, 2026, and account A started on March 1."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import pytest
from django.template.response import TemplateResponse
from django.urls import reverse

from accounts.models import (
    Account,
    Charge,
    Circuit,
    Company,
    EndOffice,
    Factor,
    Order,
    Purchase,
    Route,
    Subscription,
    TrunkGroup,
)
from recordkeeping.transactions import rolled_back
from settlement.ledger.models import Deposit, Dispute, Entry, Payment, TaxRate
from tariffs.models import Rate
from tests import sample
from tests.books import owing, pay
from tests.sample import OFFICE, D
from tests.web import ways_in
from tests.web.ways_in import Action, Api, CarriersApi, CarriersFile, File, Page, Portal

BELL = "A\x07B"


class Kind(NamedTuple):
    model: type
    ways: list
    usual: dict
    # Changes to the usual values.
    refused: list
    taken: list = ()


def each(name, *values):
    return [{name: value} for value in values]


def kinds(account, payment):
    on_account, on_invoice = f"/admin/accounts/account/{account.pk}", "/admin/ledger/invoice/1"
    piu = {"account": "A", "factor": "PIU", "percent": "40", "received": "2026-06-01", "applies_to": "all"}
    bad_piu = [*each("percent", "101", "-1", "0.4", "33.33333", "many"), {"trunk_group": BELL}, {"applies_to": "up"}]
    staff_factor = [Page(names={"factor": "kind"}), Api("factors"), File("factors")]
    claim = {"account": "A", "invoice": "1", "filed": "2026-06-01", "amount": "10", "reason": "Too high"}
    bad_claim = [*each("amount", "0", "-5", "1.001", "10000.01"), *each("reason", " ", BELL, "x" * 4001)]
    staff_claim = [Action(f"{on_invoice}/dispute/", {"filed": "filed_date"}), Api("disputes"), File("disputes")]
    design = {"account": "A", "service": "DS1", "term_months": "12", "miles": "10"}
    bad_design = [
        *each("interstate_percent", "101", "0.4", "5.55555"),
        *each("miles", "-1", "20001"),
        {"term_months": "13"},
        {"service": "DS9"},
    ]
    money = {"amount": "10", "reference": "77"}
    bad_money = [*each("amount", "0", "-5", "1.001"), *each("reference", " ", BELL, "9" * 61)]
    return {
        "a carrier's factor": Kind(
            Factor,
            [
                *staff_factor,
                Portal("/portal/factors/file/", {"account": "accounts", "percent": "piu"}, {"basis": "A study"}),
                CarriersApi("factors"),
                CarriersFile("factors"),
            ],
            piu,
            bad_piu,
            each("percent", "0.4%", "100"),
        ),
        "a factor from staff": Kind(
            Factor,
            staff_factor,
            piu,
            [
                {"state": "TX"},
                {"factor": "PVU-P"},
                {"factor": "PVU-P", "account": "", "state": "XX"},
                {"factor": "PVU-C", "trunk_group": "7"},
                {"account": ""},
                *each("received", "2062-01-01", "1975-01-01"),
            ],
            [{"state": "OK"}],
        ),
        "payment": Kind(
            Payment,
            [Action(f"{on_account}/pay/"), Api("payments"), File("payments")],
            {"account": "A", "received": "2026-05-01", **money},
            [*bad_money, *each("received", "2027-07-06", "2026-07-03", "2025-02-28"), {"invoice": "9"}],
            each("received", "2026-07-02", "2025-03-01"),
        ),
        "return": Kind(
            Entry,
            [Action(f"/admin/ledger/payment/{payment.pk}/returned/"), Api(f"payments/{payment.pk}/return")],
            {"returned": "2026-06-01"},
            [*each("returned", "2026-06-02", "2026-04-01"), {"reason": BELL}],
        ),
        "refund": Kind(
            Entry,
            [Action(f"{on_account}/refund/"), Api("balances/A/refund")],
            {"issued": "2026-06-01", **money},
            [*bad_money, {"issued": "2026-06-02"}, {"amount": "100.01"}],
        ),
        "deposit": Kind(
            Deposit,
            [Action(f"{on_account}/deposit/", {"received": "received_date"}), Api("deposits")],
            {"account": "A", "received": "2026-06-01", "yearly_percent": "2", **money},
            [*bad_money, *each("received", "2026-06-02", "1975-01-01"), *each("yearly_percent", "101", "0.4")],
        ),
        "a carrier's dispute": Kind(
            Dispute,
            [*staff_claim, Portal("/portal/invoices/1/dispute/"), CarriersApi("disputes"), CarriersFile("disputes")],
            claim,
            bad_claim,
        ),
        "a dispute from staff": Kind(Dispute, staff_claim, claim, each("filed", "2026-06-02", "2026-03-31")),
        "circuit": Kind(
            Circuit,
            [Page(names={"circuit": "code"}), Api("circuits"), File("circuits")],
            {**design, "circuit": "C1", "start": "2026-04-01"},
            [
                *bad_design,
                *each("start", "2062-04-01", "1975-01-01"),
                *each("stop", "2026-03-01", "2126-01-01"),
                {"notice": "2026-05-01"},
                {"monthly": "-1"},
                {"circuit": BELL},
            ],
        ),
        "order": Kind(
            Order,
            [
                Page(),
                Portal("/portal/orders/new/", {"wanted": "wanted_date"}),
                Api("orders"),
                CarriersApi("orders"),
            ],
            {**design, "kind": "install", "requested": "2026-06-01", "wanted": "2026-07-01"},
            [*bad_design, {"wanted": "2062-07-01"}, {"reference": BELL}],
        ),
        "charge": Kind(
            Charge,
            [Page(names={"date": "charge_date", "charge": "code"}), Api("charges"), File("charges")],
            {"account": "A", "date": "2026-05-01", "charge": "other", "amount": "10", "description": "Work"},
            [
                *each("date", "2062-05-01", "1975-01-01"),
                *each("description", "", BELL),
                *each("quantity", "-1", "1000001", "1.00001"),
                *each("workers", "0", "1000"),
                {"amount": "1.001"},
            ],
        ),
        "purchase": Kind(
            Purchase,
            [Page(), Api("purchases"), File("purchases")],
            {"carrier": "Alder", "month": "2026-05-01", "amount": "10"},
            [*each("month", "2062-05-01", "1975-01-01"), {"amount": "1.001"}],
        ),
        "subscription": Kind(
            Subscription,
            [Page(), Api("subscriptions"), File("subscriptions")],
            {"account": "T", "plan": "business-anytime-500", "start": "2026-04-01"},
            [
                *each("start", "2062-04-01", "1975-01-01"),
                *each("lines", "0", "100001"),
                {"stop": "2026-03-01"},
                {"number": "405-CALL-NOW"},
                {"plan": "none-such"},
            ],
        ),
        "account": Kind(
            Account,
            [Page(names={"account": "ban"}), Api("accounts"), File("accounts")],
            {"account": "B", "carrier": "Alder", "tariff": "COX-OK-2", "bill_day": "1", "start": "2026-04-01"},
            [
                *each("start", "2062-04-01", "1975-01-01"),
                *each("bill_day", "0", "32"),
                *each("stop", "2026-03-01", "2126-01-01"),
                *each("email", "nobody", "a..b@carrier.example"),
                {"state": "XX"},
                {"account": BELL},
                {"address": BELL},
                {"usage_wait_days": "28"},
            ],
        ),
        "end office": Kind(
            EndOffice,
            [Page(), Api("end-offices"), File("end_offices", {"clli": "end_office"})],
            {"clli": "TULSOKTBDS0", "name": "Tulsa", "v": "7707", "h": "4173"},
            [*each("clli", "12345678", "TULSA"), *each("v", "", "100000", "-1"), {"name": BELL}],
        ),
        "route": Kind(
            Route,
            [Page(), Api("routes"), File("routes")],
            {"end_office": OFFICE, "miles": "10"},
            [
                *each("miles", "", "10000", "-1"),
                *each("billing_percent", "101", "0.4", "5.55555"),
                {"effective": "2062-01-01"},
            ],
        ),
        "trunk group": Kind(
            TrunkGroup,
            [Page(), Api("trunk-groups"), File("trunk_groups", {"name": "trunk_group"})],
            {"name": "7", "end_office": OFFICE, "routing": "direct"},
            [{"end_office": "12345678"}, {"cic": "12345"}, {"name": BELL}, {"direction": "up"}],
        ),
        "tax": Kind(
            TaxRate,
            [Page(), Api("taxes"), File("taxes", {"name": "tax"})],
            {"name": "Sales", "applies_to": "all", "effective": "2026-07-01", "percent": "4.5"},
            [
                *each("percent", "101", "-1", "", "4.1234567"),
                *each("effective", "2062-01-01", "1975-01-01"),
                {"flat_amount": "1"},
                {"state": "XX"},
                {"name": BELL},
            ],
        ),
        "rate": Kind(
            Rate,
            [Page(), Api("rates"), File("rates")],
            {"tariff": "INVENTED-FCC", "element": "Port", "unit": "minute", "rate": "0.01", "effective": "2026-07-01"},
            [
                *each("rate", "-0.01", "0.00000000001"),
                {"element": "8YY query"},
            ],
        ),
    }


@pytest.fixture
def clients(db, set_today):
    set_today("2026-06-01")
    return ways_in.clients()


def stores(way, clients, model, values):
    with rolled_back():
        before = model.objects.count()
        way.send(clients, model, values)
        return model.objects.count() > before


def test_every_way_in_takes_and_refuses_the_same_values(clients, monkeypatch):
    # Drawing each refused page would take most of the time.
    monkeypatch.setattr(TemplateResponse, "rendered_content", "")
    account = owing().account
    payment = pay(account, 10_100, "2026-04-20")
    sample.account("T", tariff="CBTS-OK-4")
    EndOffice.objects.create(clli=OFFICE)
    wrong = []
    for name, kind in kinds(account, payment).items():
        cases = [(change, True) for change in ({}, *kind.taken)] + [(change, False) for change in kind.refused]
        for change, is_taken in cases:
            odd = [way for way in kind.ways if stores(way, clients, kind.model, kind.usual | change) != is_taken]
            verb = "refuses" if is_taken else "takes"
            wrong += [f"{name}: {type(way).__name__} {verb} {change!s:.60}" for way in odd]
    assert not wrong, "\n".join(wrong)


def test_a_record_from_before_these_rules_can_be_edited_in_its_other_fields(clients):
    account = sample.account(state="XX", start="1975-01-01", address=BELL)
    other = sample.account("B")
    office = EndOffice.objects.create(clli="12345678", v=100_000)
    circuit = {"code": "C  1", "service": "DS1", "term_months": 12, "miles": 10, "start_date": D("1975-01-01")}
    tax = {"name": "Old", "state": "XX", "applies_to": "all", "effective_date": date(1975, 1, 1)}
    older = [
        (account, "accounts/A", "email"),
        (office, "end-offices/12345678", "name"),
        (sample.factor("PIU", "0.40001", "2062-01-01", account, state="TX", trunk_group="g"), "factors/{}", "basis"),
        (Circuit.objects.create(account=other, interstate_percent=Decimal("0.4"), **circuit), "circuits/{}", "miles"),
        (Route.objects.create(end_office=office, billing_percent=Decimal("33.33333"), miles=1), "routes/{}", "miles"),
        (TaxRate.objects.create(percent=Decimal("0.1234567"), **tax), "taxes/{}", "name"),
        (Company.objects.create(pk=1, name="Ours", address="Here", ocn="a1"), "company", "phone"),
    ]
    for record, route, name in older:
        stored = type(record).objects.filter(pk=record.pk).values
        form = "edit" if record is account else "change"
        page = reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{form}", args=[record.pk])
        first, second = {"email": ("a@x.example", "b@x.example"), "miles": (7, 8)}.get(name, ("One", "Two"))
        before = stored().get()
        answer = clients["staff"].post(page, ways_in.as_shown(clients["staff"].get(page)) | {name: first})
        assert stored().get() == before | {name: first}, answer.context["errors"]
        answer = clients["api"].patch(f"/api/v1/{route.format(record.pk)}/", {name: second})
        assert stored().get() == before | {name: second}, answer.data
