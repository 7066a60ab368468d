"""Their April bill for 100,000 unknown minutes, with a PIU of 50, a PVU of 25 and 20% off under contract."""

import io
import json
from copy import deepcopy
from decimal import Decimal

import pytest
from pypdf import PdfReader

from settlement.ledger.models import Invoice
from tariffs.engine.money import extend
from tests import sample
from tests.commands import run

pytestmark = pytest.mark.django_db


def line(description, jurisdiction, quantity, rate, kind="usage", month="03"):
    group = {"end_office": sample.OFFICE, "direction": "originating", "routing": "direct", "traffic": "regular"}
    figures = {"quantity": str(quantity), "rate": rate, "amount": str(extend(quantity, Decimal(rate)))}
    days = {"from": f"2026-{month}-01", "through": f"2026-{month}-28"}
    return {"kind": kind, "description": description, "jurisdiction": jurisdiction, **group, **days, **figures}


def lines(interstate=50_000, intrastate=37_500, voip=12_500, rate="0.004", discount="-0.0047164"):
    return [
        line("Their switching", "interstate", interstate, rate),
        line("Direct Access Switching", "intrastate", intrastate, "0.023582"),
        line("Discount", "intrastate", intrastate, discount, "discount"),
        line("Local switching", "intrastate_voip", voip, "0.004"),
        line("Discount", "intrastate_voip", voip, "-0.0008", "discount"),
    ]


def bill(listed, **fields):
    total = str(sum(Decimal(each["amount"]) for each in listed))
    return {"number": "B-17", "account": "A", "bill_date": "2026-04-01", "total": total, "lines": listed, **fields}


@pytest.fixture
def account():
    made = sample.account(contract="2025-01-01")
    sample.factor("PVU-DEFAULT", 25)
    sample.purchases(made.carrier, 600_000, "2025-12", "2026-01", "2026-02")
    sample.usage(made, 100_000, jurisdiction="")
    return made


@pytest.fixture
def audit(account, tmp_path):
    def of(content, *options):
        (tmp_path / "bill").write_text(content if isinstance(content, str) else json.dumps(content))
        return run("audit", tmp_path / "bill", "--format", "json", *options)

    return of


def found(result):
    return [(each["cause"], each["amount"]) for each in json.loads(result.out)["differences"]]


def miscalculated():
    listed = lines()
    listed[0]["amount"] = "210.00"
    return listed


FAULTS = {
    "none": ([bill(lines())], []),
    "minutes": ([bill(lines(interstate=60_000))], [("minutes", "40.00")]),
    # A PIU of 30: $80.00 less interstate, $353.73 - $70.75 more intrastate and $20.00 - $4.00 more VoIP.
    "factor": ([bill(lines(30_000, 52_500, 17_500))], [("factor", "218.99")]),
    "rate": ([bill(lines(rate="0.005"))], [("rate", "50.00")]),
    "discount": ([bill(lines(discount="-0.0023582"))], [("discount", "88.44")]),
    "no discount": ([bill(lines()[:2] + lines()[3:])], [("discount", "176.87")]),
    "arithmetic": ([bill(miscalculated())], [("arithmetic", "10.00")]),
    "total": ([bill(lines(), total="1000.00")], [("arithmetic", "52.54")]),
    "line twice": ([bill(lines() + lines()[:1])], [("billed_twice", "200.00")]),
    "invoice twice": ([bill(lines()), bill(lines())], [("billed_twice", "947.46")]),
    "next month too": ([bill(lines()), bill(lines()[:1], bill_date="2026-05-01")], [("billed_twice", "200.00")]),
    "too late": ([bill(lines(), issued="2026-07-31")], [("too_late", "947.46")]),
    "nothing billed": ([bill([])], [("minutes", "-200.00"), ("minutes", "-707.46"), ("minutes", "-40.00")]),
    "a charge": (
        [bill([*lines(), {"kind": "one_time", "quantity": 1, "rate": 75, "amount": 75}])],
        [("other_charge", "75.00")],
    ),
}


@pytest.mark.parametrize("billed_here", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_found_with_its_cause_and_amount_and_nothing_else(audit, fault, billed_here):
    if billed_here:
        sample.bill("2026-04-01")
    bills, expected = deepcopy(FAULTS[fault])
    result = audit(bills)
    assert (result.status, found(result)) == (1 if expected else 0, expected)
    assert Invoice.objects.count() == billed_here


@pytest.mark.parametrize("file_format", ["json", "csv"])
def test_our_own_bills_agree_through_late_usage_and_a_correction(audit, account, file_format):
    sample.bill("2026-04-01")
    late = sample.usage(account, "0.5", "2026-03-12", jurisdiction="")
    sample.bill("2026-05-01")
    late.retired_by = late.upload
    late.save()
    sample.bill("2026-06-01")
    result = audit(run("invoices", "--format", file_format).out)
    assert (result.status, json.loads(result.out)["invoices"], found(result)) == (0, 3, [])


def test_our_own_bills_agree_after_late_usage_has_moved_the_measured_piu(audit, account):
    sample.bill("2026-04-01")
    late = sample.usage(account, 1_000, "2026-03-12")
    sample.bill("2026-05-01")
    assert found(audit(run("invoices", "--format", "json").out)) == []
    late.retired_by = late.upload
    late.save()
    sample.usage(account, 1_000, "2026-03-12", jurisdiction="intrastate")
    sample.bill("2026-06-01")
    assert found(audit(run("invoices", "--format", "json").out)) == []


def test_a_claim_lists_what_is_overbilled(audit, tmp_path):
    audit([bill(lines(rate="0.005"))], "--claim", tmp_path / "claim.pdf")
    text = PdfReader(io.BytesIO((tmp_path / "claim.pdf").read_bytes())).pages[0].extract_text()
    assert all(words in text for words in ("Dispute claim for $50.00", "B-17", "$0.005"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([bill(lines(), account="NOBODY")], "no such account"),
        ([bill([{**lines()[0], "rate": "lots"}])], 'Invoice 1, line 1, rate "lots"'),
        ([bill([{**lines()[0], "routing": None}])], "needs its routing"),
        ([bill(lines(), bill_date=None)], "bill_date: is missing"),
        ('[{"account": ', "not JSON"),
        ("[]", "no invoice"),
        ("[1]", "lines"),
        ("", "empty"),
    ],
)
def test_a_bill_that_cannot_be_checked_says_why(audit, content, message):
    result = audit(content)
    assert result.status == 1
    assert message in result.err
