from dataclasses import replace
from decimal import Decimal

import pytest

from accounts.models import Account, Circuit, Subscription
from recordkeeping.errors import Refusal
from settlement.billing.credits import issue_credit_note
from settlement.billing.voids import preview_rebill, rebill, void_invoice
from settlement.ledger.models import Invoice
from settlement.ledger.queries.history import position_on
from settlement.usage.models import TollCall, UsageRow
from tariffs.models import Rate
from tariffs.operations.rates import record_rate
from tests import sample
from tests.books import amounts, bill, dispute, owing, pay, summary, use
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db


def correct_rate(figure):
    rate = Rate.objects.get(tariff__code="INVENTED-FCC", traffic="regular", superseded_at=None)
    record_rate(rate.tariff, replace(rate.frozen("INVENTED-FCC"), figure=Decimal(figure)), "test", replace=True)


def retire(row):
    UsageRow.objects.filter(pk=row.pk).update(retired_by=sample.upload("corrected.csv"))


def test_a_void_is_a_negated_copy_and_its_usage_goes_on_the_next_bill_once():
    invoice = owing()
    void = void_invoice(invoice, D("2026-04-10"), "Wrong account details")
    assert (void.original, amounts(void), void.issued_date) == (invoice, ["-10000.00"], D("2026-04-10"))
    assert bill(invoice.account, "2026-04-15") is None
    assert summary(bill(invoice.account, "2026-05-01")) == "10000.00 0.00 -10000.00 10000.00 10000.00"
    assert bill(invoice.account, "2026-06-01") is None
    with pytest.raises(Refusal, match="gone on to invoice 000003"):
        rebill(invoice, D("2026-06-02"), "Too late")


def test_a_bill_that_goes_out_late_sees_a_void_made_after_its_date():
    invoice = owing()
    void_invoice(invoice, D("2026-05-03"), "Wrong")
    assert bill(invoice.account, "2026-05-05").amount_due == 10_000


def test_a_rebill_shows_its_difference_first_and_stores_nothing_until_confirmed():
    invoice = owing()
    correct_rate("0.003")
    comparison = preview_rebill(invoice, D("2026-04-10"))
    assert [(each.before, each.after) for each in comparison.changes] == [(10_000, 7500)]
    assert (comparison.total.difference, Invoice.objects.count(), UsageRow.objects.unbilled().count()) == (-2500, 1, 0)
    with pytest.raises(Refusal, match=r"now come to \$7,500.00"):
        rebill(invoice, D("2026-04-10"), "Rate", Decimal(7000))
    new = rebill(invoice, D("2026-04-10"), "Rate", Decimal(7500))
    assert (new.number, new.bill_date, new.due_date, new.amount_due) == (3, D("2026-04-01"), D("2026-05-11"), 7500)


def test_a_rebill_takes_over_its_originals_payments_and_its_late_charge_is_credited_back():
    invoice = owing()
    account = invoice.account
    bill(account, "2026-06-01")
    pay(account, 7500, "2026-06-03", invoice)
    correct_rate("0.003")
    rebill(invoice, D("2026-06-10"), "Rate")
    assert [item.unpaid for item in position_on(account).items] == [0, Decimal("101.99")]
    assert summary(bill(account, "2026-07-01")) == "10101.99 7500.00 -2500.00 -101.99 0.00"


def test_a_rebill_of_an_older_invoice_leaves_later_invoices_and_other_periods_alone():
    account = sample.account(start="2026-02-01")
    circuit = Circuit.objects.create(
        account=account, code="C1", service="DS3", term_months=0, monthly=300, install=0, start_date=D("2026-02-01")
    )
    sample.bill("2026-03-01")
    use(account, 1000)
    april = bill(account, "2026-04-01")
    use(account, 70, "2026-03-20")
    use(account, 500, "2026-04-10")
    Circuit.objects.filter(pk=circuit.pk).update(stop_date=D("2026-04-21"))
    pay(account, 5000, "2026-04-01")
    may = bill(account, "2026-05-01")
    use(account, 9, "2026-02-10")
    use(account, 11, "2026-05-02")
    assert (amounts(april), amounts(may)) == (["1000.00", "300.00"], ["500.00", "70.00", "-100.00"])
    assert amounts(rebill(april, D("2026-05-05"), "Address")) == ["1000.00", "300.00"]
    assert amounts(bill(account, "2026-06-01")) == ["11.00", "9.00"]


def test_a_voided_plan_fee_is_billed_again_once():
    account = sample.account(tariff="CBTS-OK-4", start="2026-04-01")
    Subscription.objects.create(account=account, plan="business-anytime-500", start_date=D("2026-01-01"))
    void_invoice(bill(account, "2026-04-01"), D("2026-04-02"), "Wrong")
    assert summary(bill(account, "2026-05-01")) == "20.00 0.00 -20.00 40.00 40.00"


def test_a_rebill_takes_a_corrected_factor():
    account = sample.account()
    sample.factor("PVU", 0, account=account)
    sample.factor("PIU", 100, account=account)
    sample.usage(account, 1000, jurisdiction="")
    invoice = bill(account, "2026-04-01")
    sample.factor("PIU", 50, account=account)
    # 500 minutes at 0.004 and 500 at 0.023582.
    assert (invoice.total, rebill(invoice, D("2026-04-10"), "PIU").total) == (4, Decimal("13.79"))


@pytest.mark.parametrize("correct", [void_invoice, rebill])
def test_toll_calls_stand_billed_once_after_an_older_invoice_is_corrected(correct, tmp_path):
    account = sample.account(tariff="CBTS-OK-4")
    Subscription.objects.create(account=account, plan="business-anytime-500", start_date=D("2026-01-01"))
    calls = tmp_path / "toll.csv"
    calls.write_text(
        "account,start,seconds,service\nA,2026-03-02 09:00,36000,outbound\nA,2026-04-02 09:00,33000,outbound"
    )
    run("load", calls)
    pay(account, 500, "2026-03-01")
    _, april, _ = sample.invoices("2026-05-01")
    correct(april, D("2026-05-05"), "Wrong")
    sample.bill("2026-06-01")
    # Four months at $20, and 100 and 50 minutes over the allowance at 6 cents.
    assert sum(each.total for each in Invoice.objects.standing()) == 89
    assert sorted(call.call_id for each in Invoice.objects.standing() for call in each.calls.all()) == sorted(
        TollCall.objects.values_list("pk", flat=True)
    )


def test_a_rebill_keeps_the_late_charges_of_its_original():
    account = owing().account
    use(account, 100, "2026-05-10")
    assert amounts(rebill(bill(account, "2026-06-01"), D("2026-06-03"), "Address")) == ["100.00", "101.99"]
    assert amounts(bill(account, "2026-07-01")) == ["98.70"]


def test_an_invoice_that_a_later_one_corrected_cannot_be_voided_until_that_one_is():
    april = owing()
    retire(UsageRow.objects.get())
    use(april.account, 6000)
    may = bill(april.account, "2026-05-01")
    with pytest.raises(Refusal, match="Invoice 000002 has corrected 000001"):
        void_invoice(april, D("2026-05-02"), "Wrong")
    void_invoice(may, D("2026-05-02"), "Wrong")
    assert rebill(april, D("2026-05-02"), "Corrected usage").total == 6000
    assert bill(april.account, "2026-06-01") is None
    assert april.account.entries.balance() == 6000


def test_a_rebill_will_not_take_back_a_later_invoices_line():
    april = owing()
    late = use(april.account, 70, "2026-03-20")
    bill(april.account, "2026-05-01")
    retire(late)
    with pytest.raises(Refusal, match="later invoice 000002"):
        rebill(april, D("2026-05-05"), "Usage")
    assert Invoice.objects.count() == 2


def test_past_the_time_limit_a_rebill_may_lower_the_bill_but_not_raise_it():
    invoice = owing()
    correct_rate("0.005")
    assert preview_rebill(invoice, D("2026-07-30")).total.after == 12_500
    with pytest.raises(Refusal, match=r"add \$2,500.00 .* 120-day limit"):
        rebill(invoice, D("2026-07-31"), "Rate")
    correct_rate("0.003")
    lowered = rebill(invoice, D("2026-07-31"), "Rate")
    assert (lowered.total, rebill(lowered, D("2026-08-02"), "Address").total) == (7500, 7500)


def test_a_void_that_would_forfeit_its_charges_has_to_be_confirmed():
    invoice = owing()
    with pytest.raises(Refusal, match="forfeited"):
        void_invoice(invoice, D("2026-07-01"), "Wrong")
    void_invoice(invoice, D("2026-07-01"), "Wrong", forfeit=True)
    [*_, outcome] = sample.bill("2026-08-01")
    assert "past the 120-day limit" in outcome.warnings[0].message


def test_a_rebill_that_would_be_held_voids_nothing():
    invoice = owing()
    Account.objects.update(interstate_tariff=None)
    with pytest.raises(Refusal, match="cannot be rebilled yet"):
        rebill(invoice, D("2026-04-10"), "Rate")
    assert list(Invoice.objects.standing()) == [invoice]


def test_credits_and_open_disputes_stop_a_void():
    invoice, today = owing(), D("2026-04-25")
    note = issue_credit_note(invoice, today, Decimal(100), "Goodwill")
    with pytest.raises(Refusal, match="Void the credit note first"):
        void_invoice(invoice, today, "Wrong")
    void_invoice(note, today, "Not agreed")
    dispute(invoice, 10_000)
    with pytest.raises(Refusal, match="is open"):
        void_invoice(invoice, today, "Wrong")


def test_an_invoice_cannot_be_credited_twice_over():
    invoice, today = owing(), D("2026-04-25")
    dispute(invoice, 3000)
    issue_credit_note(invoice, today, Decimal(3000), "Agreed")
    with pytest.raises(Refusal, match="already gives that credit"):
        issue_credit_note(invoice, today, Decimal(3000), "Agreed")
    with pytest.raises(Refusal, match=r"Only \$4,000.00"):
        issue_credit_note(invoice, today, Decimal("4000.01"), "More")
