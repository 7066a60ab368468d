import io
import random
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

import openpyxl
import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction

from accounts.models import Company
from recordkeeping.errors import Refusal
from settlement.billing.credits import issue_credit_note
from settlement.intake.loading import withdraw
from settlement.jobs.closing import files
from settlement.jobs.closing.operations import close_month, reopen_month, warnings_for
from settlement.jobs.ledger import corrections
from settlement.ledger.models import Booking, Closing, Deposit, Dispute, Entry, Invoice, JournalCode, Payment
from settlement.ledger.operations import disputes, payments
from settlement.ledger.operations.deposits import Way, return_deposit, take_deposit
from settlement.ledger.queries.months import closed_months, is_closed
from settlement.reports.journal import journal
from settlement.reports.month_end import month_end, tie_outs
from tests import people, sample
from tests.books import bill, dispute, owing, pay, use
from tests.intake.sending import send
from tests.sample import D
from tests.staff import pages

pytestmark = pytest.mark.django_db

MARCH, APRIL, MAY, JUNE, TODAY = map(D, ("2026-03-01", "2026-04-01", "2026-05-01", "2026-06-01", "2026-09-15"))


def cash_of(month):
    return sum(row.debit - row.credit for row in journal(month) if row.name == "Cash")


def sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


def test_what_is_entered_for_a_closed_month_goes_into_the_first_open_one_until_it_is_reopened():
    account = owing(1000).account
    pay(account, 300, "2026-04-20")
    close_month(APRIL, TODAY)
    close_month(MAY, TODAY)
    pay(account, 50, "2026-04-21")
    assert list(map(cash_of, (APRIL, MAY, JUNE))) == [300, 0, 50]
    june = month_end(JUNE)
    assert [june.receivable(name) for name in ("opening", "payments", "closing")] == [700, -50, 650]
    assert [(row.day, row.amount) for row in june.late] == [(D("2026-04-21"), -50)]
    with pytest.raises(Refusal, match="Reopen May 2026 first"):
        reopen_month(APRIL, "A check was left out")
    reopen_month(MAY, "To reach April")
    assert list(map(cash_of, (APRIL, MAY, JUNE))) == [300, 50, 0]
    reopen_month(APRIL, "A check was left out")
    assert list(map(cash_of, (APRIL, MAY, JUNE))) == [350, 0, 0]


def test_the_command_writes_the_same_files_whatever_has_changed_since(tmp_path):
    account = sample.account()
    use(account, 1000)
    sample.usage(account, 2000, routing="tandem", end_office="TULSOKTBDS0")
    bill(account, "2026-04-01")
    pay(account, 300, "2026-04-20")
    call_command("close", "2026-04", "--dry-run", stdout=io.StringIO())
    assert not is_closed(APRIL)
    call_command("close", "2026-04", "--out", tmp_path / "first", stdout=io.StringIO())
    pay(account, 50, "2026-04-21")
    JournalCode.objects.create(purpose="cash", code="1000")
    Company.objects.create(name="Renamed")
    call_command("close", "2026-04", "--out", tmp_path / "again", stdout=(said := io.StringIO()))
    assert "was already closed" in said.getvalue()
    first, again = ({path.name: path.read_bytes() for path in (tmp_path / x).iterdir()} for x in ("first", "again"))
    assert first == again
    assert "Payments and refunds,1120,Cash,300.00,0.00" in first["journal.csv"].decode()
    book = sheets(first["month-end-2026-04.xlsx"])
    # 252,000 minutes at $0.004, of which 2,000 also bear $0.001.
    assert book["Receivables"][1] == ("Alder", "A", 0, 1010, 0, -300, 0, 0, 0, 710)
    assert book["By jurisdiction"][1:] == [("Interstate", 252_000, 1010), ("Total", 252_000, 1010)]
    assert book["By direction"][1] == ("Originating", 252_000, 1010)
    assert book["By element"][1:3] == [
        ("Local switching", "minute", 252_000, 1008),
        ("Tandem transport", "minute", 2000, 2),
    ]
    assert book["By end office"][1:3] == [("OKCYOKCEDS0", 250_000, 1000), ("TULSOKTBDS0", 2000, 10)]


def test_closing_warns_of_bills_still_due_and_of_earlier_months_still_open():
    invoice = owing(1000)
    pay(invoice.account, 1000, "2026-04-20")
    assert warnings_for(APRIL, TODAY) == []
    use(sample.account("B", "Birch"), 10, "2026-04-10")
    due, earlier = close_month(MAY, TODAY)[0].warnings
    assert due.startswith("Bills are still due on 1 account: B (2026-05-01).")
    assert earlier == "An earlier month is still open: April 2026."
    assert "has not ended" in warnings_for(D("2026-09-01"), TODAY)[0]
    with pytest.raises(Refusal, match="has not begun"):
        close_month(D("2026-10-01"), TODAY)


def test_the_database_refuses_to_change_a_closed_month():
    owing(10)
    close_month(APRIL, TODAY)
    for change in (lambda: Closing.objects.update(figures={}), lambda: Booking.objects.all().delete()):
        with pytest.raises(DatabaseError, match="never changes"), transaction.atomic():
            change()


def test_a_clerk_closes_and_only_an_admin_reopens_on_the_record(clerk):
    owing(1000)
    path, chief = "/admin/close/?month=2026-04", people.client_of(people.staff("admin", "robin"))
    assert people.client_of(people.staff("viewer")).post(path).status_code == 403
    assert "April 2026 is closed" in pages.send(clerk, path)
    assert sheets(clerk.get(f"{path}&file=workbook").getvalue())["Ageing"][-1][-1] == 1000
    reopen = pages.link_in(chief, path, "Reopen")
    assert clerk.post(reopen, {"reason": "Mine"}).status_code == 403
    assert people.staff_api().post("/api/v1/months/2026-04/reopen/", {"reason": "Mine"}).status_code == 403
    assert "by robin: A check was left out" in pages.send(chief, reopen, reason="A check was left out")
    answer = people.staff_api().post("/api/v1/months/2026-04/close/").json()
    assert (answer["closed"], answer["receivables"][0]["closing"]) == (True, "1000.00")
    assert "already reopened" in pages.send(chief, reopen, reason="From a page left open")
    listed = people.staff_api().get("/api/v1/closings/").json()["results"]
    assert [(each["month"], each["reopened_by"]) for each in listed] == [("2026-04", ""), ("2026-04", "robin")]


class Clerk:
    """Enters things in any order, for any day so far, and closes and reopens months between them."""

    def __init__(self, seed):
        self.random, self.today = random.Random(seed), APRIL
        self.accounts = [sample.account("A"), sample.account("B", "Birch")]
        self.files, self.closed = [], {}

    def day(self):
        return MARCH + timedelta(self.random.randint(0, (self.today - MARCH).days))

    def amount(self):
        return Decimal(self.random.randint(1, 9000)) / 100

    def one_of(self, records):
        if found := list(records):
            return self.random.choice(found)
        raise Refusal("There is none.")

    def act(self):
        account, bills = self.one_of(self.accounts), Invoice.objects.bills().standing()
        entries = Entry.objects.standing().filter(kind__in=payments.REVERSIBLE)
        self.one_of(
            [
                lambda: pay(account, self.amount() * 9, str(self.day())),
                lambda: pay(account, self.amount(), str(self.today)),
                lambda: payments.reverse_entry(self.one_of(entries), "A mistake"),
                lambda: payments.return_payment(self.one_of(Payment.objects.standing()), self.today),
                lambda: payments.post_refund(account, self.today, Decimal(1), str(self.random.random())),
                lambda: dispute(
                    self.one_of(Invoice.with_brought.payable()), 30, str(self.day()), str(self.today), credited=20
                ),
                lambda: disputes.reopen_dispute(self.one_of(Dispute.objects.all()), "Too soon"),
                lambda: issue_credit_note(self.one_of(bills), self.today, self.amount(), "Goodwill"),
                lambda: corrections.void(self.one_of(bills), self.today, "Wrong"),
                lambda: take_deposit(account, self.day(), self.amount(), "D", Decimal(7), None, Decimal(500)),
                lambda: return_deposit(self.one_of(Deposit.objects.held()), self.today, self.one_of(Way), "Asked"),
                lambda: self.bring_in(account),
                lambda: withdraw(self.one_of(self.files), self.today),
                *[self.close] * 3,
                self.reopen,
            ]
        )()

    def bring_in(self, account):
        day = self.day()
        row = f"{account},OLD-{len(self.files)},{day},{day},{self.amount() - 20}"
        self.files.append(send(f"account,invoice,bill_date,due,amount\n{row}\n", today=self.today))

    def close(self):
        month = self.day().replace(day=1)
        close_month(month, self.today)
        self.closed.setdefault(month, (journal(month), files.workbook_file(month_end(month))))

    def reopen(self):
        month = self.one_of(sorted(closed_months())[-1:])
        reopen_month(month, "To look again")
        del self.closed[month]


@pytest.mark.parametrize("seed", range(4))
def test_every_month_ties_out_and_each_posting_is_in_one_journal_whatever_the_order(seed):
    clerk, months = Clerk(seed), [D(f"2026-0{number}-01") for number in range(3, 9)]
    for month in months[1:-1]:
        for account in clerk.accounts:
            use(account, clerk.random.randint(50, 400), str(month - timedelta(9)))
        sample.bill(str(month))
        clerk.today = month + timedelta(25)
        for _ in range(14):
            with suppress(Refusal), transaction.atomic():
                clerk.act()
    found = [month_end(month) for month in months]
    assert clerk.closed
    for month, as_closed in clerk.closed.items():
        assert (journal(month), files.workbook_file(month_end(month))) == as_closed
    for figures in found:
        assert [each for each in tie_outs(figures) if each.one != each.other] == []
        assert all(sum(row[3:-1]) == row.closing for row in figures.receivables)
    for before, after in pairwise(found):
        if before.closing and not (after.closing and after.closing.closed_at < before.closing.closed_at):
            assert after.receivable("opening") == before.receivable("closing")
    owed = Entry.objects.balance()
    posted = sum(row.debit - row.credit for each in found for row in each.journal if row.name == "Accounts receivable")
    assert (
        posted + sum(each.total for each in Invoice.with_brought.brought()) == found[-1].receivable("closing") == owed
    )
    billed = Invoice.objects.standing().values_list("lines__minutes", flat=True)
    assert sum(row.minutes for each in found for row in each.earned) == sum(filter(None, billed))
