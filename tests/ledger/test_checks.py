"""One check for several invoices: posted whole, once, and taken back whole."""

import random
from decimal import Decimal

import pytest

from recordkeeping.errors import Refusal
from settlement.ledger.models import Dispute, Entry, Invoice, Payment, Remittance
from settlement.ledger.operations import payments
from settlement.ledger.operations.remittances import AlreadyEntered, Part, enter_check
from settlement.ledger.queries.standing import standing
from tests import people, sample
from tests.books import bill, owing, pay, use
from tests.commands import run
from tests.sample import D

pytestmark = pytest.mark.django_db
TODAY = D("2026-05-20")


@pytest.fixture
def three():
    """Alder's invoices 1 and 2 of April 1, on accounts A and B, and 3 of May 1, on A: $1,000, $2,000 and $400."""
    first, second = owing(1000, "A"), owing(2000, "B")
    use(first.account, 400, "2026-04-10")
    return first, second, bill(first.account, "2026-05-01")


@pytest.fixture
def load(tmp_path):
    def from_text(text, name="bank.csv"):
        (tmp_path / name).write_text(text)
        return run("load", tmp_path / name)

    return from_text


def enter(amount, *parts, day="2026-05-01", reference="0881", left_over_to=None):
    made = [Part(invoice, Decimal(paid), *rest) for invoice, paid, *rest in parts]
    carrier = Invoice.objects.first().account.carrier
    return enter_check(carrier, D(day), Decimal(amount), reference, made, left_over_to, today=TODAY)


def in_full(three, **options):
    return enter(3400, *((each, each.total) for each in three), **options)


def unpaid(invoices):
    return [standing(each, TODAY).unpaid for each in invoices]


def test_one_check_pays_invoices_on_two_accounts_and_opens_a_dispute_for_what_is_short(three):
    _, second, third = three
    check = enter(1900, (second, 1500, "Minutes counted twice", True), (third, 400))
    assert unpaid(three) == [1000, 500, 0]
    claim = check.disputes.get()
    assert (claim.invoice, claim.amount, claim.filed_date) == (second, 500, D("2026-05-01"))
    assert [standing(each, TODAY).status for each in three] == ["overdue", "disputed", "paid"]


def test_what_is_left_over_needs_an_account_and_goes_to_its_oldest_invoice(three):
    first, _, third = three
    with pytest.raises(Refusal, match=r"\$250.00 of the check is left over"):
        enter(650, (third, 400))
    enter(650, (third, 400), left_over_to=first.account)
    assert unpaid(three) == [750, 2000, 0]


@pytest.mark.parametrize(
    ("amount", "last", "said"),
    [
        (2999, (2000,), r"\$1.00 more than the check"),
        (3001, (2001,), r"more than the \$2,000.00 that is unpaid"),
        (1000, (0,), "above zero"),
        (2500, (1500, " ", True), "Give the reason"),
        (3000, (2000, "Wrong", True), "nothing more to dispute"),
        (3000, (2000, "Wrong"), "paid in full"),
    ],
)
def test_a_check_with_one_bad_part_posts_nothing(three, amount, last, said):
    with pytest.raises(Refusal, match=said):
        enter(amount, (three[0], 1000), (three[1], *last))
    assert not Payment.objects.exists()


def test_a_dispute_past_the_time_limit_undoes_the_payments_unless_it_is_accepted(three):
    first = three[0]

    def late(accept):
        part = Part(first, Decimal(900), "Test calls", True, accept)
        return enter_check(first.account.carrier, D("2026-09-01"), Decimal(900), "7", [part], today=D("2026-09-01"))

    with pytest.raises(Refusal, match="within 120 days"):
        late(False)
    assert (Payment.objects.count(), Remittance.objects.count()) == (0, 0)
    assert late(True).disputes.get().accepted_late


def test_another_carriers_invoice_or_account_and_an_invoice_listed_twice_are_refused(three):
    other = owing(50, "C", "Birch")
    for parts, rest in (([(other, 50)], None), ([], other.account), ([(three[0], 25), (three[0], 25)], None)):
        with pytest.raises(Refusal, match=r"not one of Alder|listed twice"):
            enter(50, *parts, left_over_to=rest)


def test_a_check_is_not_entered_twice_nor_after_the_banks_file_had_it(three):
    enter(1000, (three[0], 1000))
    with pytest.raises(AlreadyEntered):
        enter(1000, (three[0], 1000), reference="881")
    with pytest.raises(Refusal, match="already posted"):
        enter(1000, (three[1], 1000))
    pay(three[1].account, 400, "2026-05-02", reference="900")
    with pytest.raises(Refusal, match=r"already posted: \$400.00 on 2026-05-02"):
        enter(400, (three[2], 400), reference="0900")


@pytest.mark.parametrize(
    "rows",
    [
        ["A,,2026-05-01,3400"],
        ["B,,2026-05-04,3400"],
        ["C,,2026-05-01,3400"],
        [",2,2026-05-01,3400"],
        ["A,,2026-05-01,1400", "B,,2026-05-01,2000"],
        [",1,2026-05-02,1000", ",2,2026-05-02,2000", ",3,2026-05-02,400"],
        ["A,,2026-05-01,3000", "B,,2026-05-01,400"],
    ],
)
def test_the_banks_file_does_not_post_it_again_however_it_splits_it(three, load, rows):
    sample.account("C", "Alder")
    in_full(three)
    result = load("account,invoice,received,amount,reference\n" + "".join(f"{row},881\n" for row in rows))
    assert (result.status, Payment.objects.count()) == (0, 3)
    assert "Check 0881, $3,400.00 on 2026-05-01, is already posted" in result.out
    assert run("withdraw", "bank.csv").status == 0
    assert unpaid(three) == [0, 0, 0]


def test_the_same_number_with_other_figures_is_refused_but_another_carrier_may_have_it(three, load):
    in_full(three)
    sample.account("C", "Birch")
    for row in ("A,2026-05-01,3500", "A,2026-06-01,3400"):
        assert "already posted. If that is wrong" in load(f"account,received,amount,reference\n{row},881").err
    assert "$3,400.00 posted" in load("account,received,amount,reference\nC,2026-05-01,3400,881").out


def test_reversing_any_part_reverses_the_check_which_can_then_be_entered_again(three):
    for _ in range(2):
        payments.reverse_entry(in_full(three).parts[1], "The wrong carrier")
        assert unpaid(three) == [1000, 2000, 400]
    in_full(three)
    assert unpaid(three) == [0, 0, 0]


def test_a_part_of_a_check_that_was_reversed_twice_can_be_entered_by_itself(three):
    for _ in range(2):
        payments.reverse_entry(enter(3000, (three[0], 1000), (three[1], 2000)).parts[0], "A slip")
    pay(three[0].account, 1000, "2026-05-01", three[0], "0881")
    assert unpaid(three) == [0, 2000, 400]


def test_a_payment_by_api_needs_only_the_invoices_number(three):
    api, sent = people.staff_api(), {"received": "2026-05-01", "amount": "2000.00", "reference": "5"}
    assert api.post("/api/v1/payments/", sent).status_code == 400
    assert api.post("/api/v1/payments/", sent | {"invoice": "2"}).json()["account"] == "B"
    assert unpaid(three) == [1000, 0, 400]


def test_a_returned_check_draws_one_fee_and_counts_as_one_and_can_be_presented_again(load):
    first, second = (owing(1000, ban) for ban in "AB")
    for account in (first.account, second.account):
        account.tariff = sample.Tariff.objects.get(code="CBTS-OK-4")
        account.save()
    parts = (first, 600), (second, 1000)
    check = enter(1700, *parts, day="2026-04-10", left_over_to=first.account)
    payments.return_payment(check.parts[2], D("2026-04-15"))
    assert unpaid([first, second]) == [1000, 1000]
    assert first.account.entries.returned_checks().count() == 1
    fees = [line for each in sample.invoices("2026-05-01") for line in each.lines.all()]
    assert [line.amount for line in fees] == [20]
    assert "for $1,700.00, came back" in fees[0].trace["steps"][0]
    assert "already posted" in load("account,received,amount,reference\nA,2026-04-11,1700,881").out
    with pytest.raises(Refusal, match="came back"):
        enter(1600, *parts, day="2026-04-10")
    enter(1600, *parts, day="2026-04-20")
    assert unpaid([first, second]) == [400, 0]


def test_a_return_that_was_a_mistake_is_reversed_for_the_whole_check(three):
    returned = payments.return_payment(in_full(three).parts[0], D("2026-05-05"))
    payments.reverse_entry(returned, "It was another check")
    assert unpaid(three) == [0, 0, 0]


def test_any_check_lowers_the_balance_by_its_amount_and_each_invoice_by_its_part(three):
    pick = random.Random(17)
    for turn in range(12):
        before, balance = unpaid(three), Entry.objects.balance()
        paid = [Decimal(pick.randrange(1, 3000)) / 100 for _ in three]
        check = enter(
            sum(paid), *zip(three, paid, strict=True), day=f"2026-05-{pick.randint(1, 20):02}", reference=f"R{turn}"
        )
        if pick.random() < 0.3:
            payments.reverse_entry(pick.choice(check.parts), "A slip")
            paid = [0, 0, 0]
        assert unpaid(three) == [was - part for was, part in zip(before, paid, strict=True)]
        assert Entry.objects.balance() == balance - sum(paid)


def test_a_payments_file_needs_only_the_invoices_number_ours_or_an_old_one(three, load):
    load("account,invoice,bill_date,due,amount\nB,OLD-7,2026-01-01,2026-02-02,70", "balances.csv")
    assert load("invoice,received,amount,reference\n000003,2026-05-02,400,1\nold-7,2026-05-02,70,2").status == 0
    assert unpaid([*three, Invoice.with_brought.get(old_number="OLD-7")]) == [1000, 2000, 0, 0]
    said = load(
        "account,invoice,received,amount,reference\n,99,2026-05-02,1,3\nB,1,2026-05-02,1,4\n,,2026-05-02,1,5"
    ).err
    assert "There is no invoice 000099" in said
    assert "Account B has no invoice 000001" in said
    assert "Row 4" in said


def test_by_api_a_check_is_posted_once_and_reversed(three):
    api = people.staff_api()
    short = {"invoice": "000002", "amount": "1500.00", "reason": "Too many minutes", "dispute": True}
    sent = {"carrier": "Alder", "received": "2026-05-01", "amount": "2600.00", "reference": "881", "left_over_to": "A"}
    sent["invoices"] = [{"invoice": "1", "amount": "1000.00"}, short]
    first, again = (api.post("/api/v1/remittances/", sent) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    parts = [(each["account"], each["invoice"], each["amount"]) for each in first.json()["payments"]]
    assert parts == [("A", "000001", "1000.00"), ("B", "000002", "1500.00"), ("A", None, "100.00")]
    assert first.json()["disputes"] == [Dispute.objects.get().pk]
    assert api.post("/api/v1/remittances/", sent | {"amount": "2700.00"}).status_code == 400
    undone = api.post(f"/api/v1/remittances/{first.json()['id']}/reverse/", {"reason": "A slip"})
    assert undone.json()["undone"] == "2026-05-01"
    assert unpaid(three) == [1000, 2000, 400]
