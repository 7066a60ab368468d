from decimal import Decimal

import pytest

from accounts.models import Upload
from settlement.intake.loading import withdraw
from settlement.ledger.models import Dispute, Payment, TaxRate
from settlement.ledger.operations.payments import reverse_entry
from tests.books import owing, pay
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db

PAYMENTS = "account,received,amount,reference,invoice"
DISPUTES = "account,invoice,filed,amount,reason,resolved,credited"


@pytest.fixture
def load(tmp_path):
    def lines(*rows):
        path = tmp_path / "file.csv"
        path.write_text("\n".join(rows))
        return run("load", path)

    return lines


@pytest.mark.parametrize("named", ["1", "000001", "#000001", "2026-04-01", "4/1/2026", "20260401"])
def test_an_invoice_is_named_by_number_or_bill_date(load, named):
    invoice = owing()
    assert load(PAYMENTS, f"A,2026-04-20,100,7,{named}").status == 0
    assert Payment.objects.get().invoice == invoice


def test_overlapping_payment_files_post_each_payment_once(load):
    account = owing().account
    load(PAYMENTS, "A,2026-04-20,100,7,")
    result = load(PAYMENTS, "A,2026-04-20,100,7,", 'A,2026-04-21,"$1,000.50",8,')
    assert (result.status, account.entries.balance()) == (0, Decimal("8899.50"))
    assert "$1,000.50 posted" in result.text
    assert "1 already posted" in result.text


def test_a_payment_file_with_any_fault_posts_nothing_and_lists_every_fault(load):
    owing()
    rows = [
        "A,2026-04-20,100,7,",
        "Z,2026-04-20,1,8,",
        "A,2026-04-20,0,9,",
        "A,2026-04-20,1,10,44",
        "A,2026-04-22,5,7,",
    ]
    result = load(PAYMENTS, *rows)
    assert (result.status, Payment.objects.count()) == (1, 0)
    for words in ("Row 3, account", "Row 4, amount", "no invoice 000044", "Row 6, reference"):
        assert words in result.text


def test_withdrawing_a_payment_file_reverses_it_and_the_file_can_be_loaded_again(load):
    account = owing().account
    load(PAYMENTS, "A,2026-04-20,100,7,")
    withdraw(Upload.objects.get(kind="payments"), D("2026-04-22"))
    assert account.entries.balance() == 10_000
    load(PAYMENTS, "A,2026-04-20,100,7,")
    assert account.entries.balance() == 9900


def test_an_overlapping_file_does_not_bring_back_a_reversed_payment_but_staff_can(load):
    account = owing().account
    load(PAYMENTS, "A,2026-04-20,100,7,")
    reverse_entry(Payment.objects.get(), "Another customer's")
    assert "It was undone" in load(PAYMENTS, "A,2026-04-20,100,7,", "A,2026-04-21,5,8,").text
    pay(account, 100, "2026-04-20", reference="7")
    assert account.entries.balance() == 9895


def test_a_dispute_loaded_again_is_resolved_once(load):
    account = owing().account
    load(DISPUTES, "A,1,2026-04-20,400,Counted twice,,")
    assert load(DISPUTES, "A,1,2026-04-20,400,Duplicate minutes,2026-05-02,150").status == 0
    assert load(DISPUTES, "A,1,2026-04-20,400,counted twice,2026-05-02,150", "A,1,2026-04-20,400,Rate,,").status == 0
    assert "already resolved" in load(DISPUTES, "A,1,2026-04-20,400,Counted twice,2026-05-02,400").text
    assert ([each.status for each in Dispute.objects.all()], account.entries.balance()) == (
        ["open", "partly credited"],
        9850,
    )


@pytest.mark.parametrize(("ending", "column"), [("2026-05-02,", "credited"), (",100", "resolved")])
def test_a_resolution_needs_both_its_day_and_its_credit(load, ending, column):
    owing()
    assert f"Row 2, {column}" in load(DISPUTES, f"A,1,2026-04-20,400,Why,{ending}").text


def test_the_oklahoma_fund_is_on_retail_intrastate_charges_unless_the_file_says_otherwise(load):
    header = "tax,effective,percent,flat_amount"
    assert load(header, "Oklahoma USF,2026-01-01,,1.85", "Sales tax,2026-01-01,4.5%,").status == 0
    assert load(header, "oklahoma usf,2026-01-01,6.28,").status == 0
    assert list(TaxRate.objects.values_list("applies_to", "state", "percent", "flat_amount")) == [
        ("retail_intrastate", "OK", Decimal("6.28"), None),
        ("all", "", Decimal("4.5"), None),
    ]
    assert "one or the other" in load(header, "Fee,2026-01-01,2,1").text
