from decimal import Decimal

import pytest

from settlement.billing.credits import issue_credit_note
from settlement.ledger.models import JournalCode, TaxRate
from settlement.ledger.operations.deposits import Way, return_deposit, take_deposit
from settlement.reports.ageing import ageing_report
from settlement.reports.journal import journal, revenue
from tests.books import dispute, owing, pay
from tests.sample import D

pytestmark = pytest.mark.django_db


def test_a_month_is_posted_by_code_with_debits_equal_to_credits():
    TaxRate.objects.create(name="Sales", percent=Decimal(5), applies_to="all", effective_date=D("2026-01-01"))
    JournalCode.objects.create(purpose="credits", code="5299")
    invoice = owing(1000)
    pay(invoice.account, 300, "2026-04-30")
    pay(invoice.account, 7, "2026-05-01")
    dispute(invoice, 200, resolved="2026-04-25", credited=120)
    issue_credit_note(invoice, D("2026-04-26"), Decimal(30), "Goodwill")
    deposit = take_deposit(invoice.account, D("2026-03-31"), Decimal(1000), "D", Decimal("7.3"), None, Decimal(500))
    return_deposit(deposit, D("2026-04-10"), Way.CREDITED, "Asked for")
    assert [(row.code, row.debit, row.credit) for row in journal(D("2026-04-01"))] == [
        *[("1170", 1020, 0), ("5299", 30, 0), ("4080", 0, 50), ("5082", 0, 1000)],
        *[("1120", 300, 0), ("1170", 0, 300)],
        *[("5299", 120, 0), ("1170", 0, 120)],
        *[("4040", 1000, 0), ("7500", 2, 0), ("1170", 0, 1002)],
    ]
    assert [(row.jurisdiction, row.element, row.amount) for row in revenue(D("2026-04-01"))] == [
        ("interstate", "Local switching", 1000),
        ("", "Credit", -30),
        ("", "Dispute credit", -120),
    ]


def test_ageing_adds_a_carriers_accounts_and_can_look_back():
    dispute(owing(1000), 400)
    pay(owing(200, "A2").account, 250, "2026-06-15")
    pay(owing(70, "B", "Birch").account, 70, "2026-04-15")
    [alder] = ageing_report(D("2026-06-14")).carriers
    assert alder.ageing.figures == [0, 0, 800, 0, 0, 400, 0, 1200]
    assert ageing_report(D("2026-06-15")).ageing.figures == [0, 0, 600, 0, 0, 400, -50, 950]
