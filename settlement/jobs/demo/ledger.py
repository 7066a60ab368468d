"""Who pays how: most on time, one late and with a returned check, two with disputes, and one with a deposit."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from accounts.models import Account
from recordkeeping.history import acting_as
from settlement.documents.sheets import csv_text
from settlement.jobs.demo.access import BIRCH, DOGWOOD, ELM, GINKGO
from settlement.jobs.demo.story import MONTHS, Story
from settlement.jobs.ledger import corrections, deposits, letters
from settlement.ledger.models import Payment
from settlement.ledger.operations import disputes, payments
from settlement.ledger.operations.remittances import Part, enter_check
from settlement.ledger.queries.collections import open_positions
from tariffs.engine.calendar import DAY, month_of
from tariffs.engine.money import to_cents

DISPUTES = "account,invoice,filed,amount,reason,resolved,credited"


def tell(story: Story) -> None:
    story.shows[ELM.ban] += "; pays late"
    story.shows[BIRCH.ban] += "; an open dispute"
    story.shows[DOGWOOD.ban] += "; a dispute won"
    for month in range(1, MONTHS + 1):
        for day in (story.month(month, 12), month_of(story.month(month)).last - 5 * DAY):
            story.on(day, partial(_lockbox, story, day))
    _late_payer(story)
    _disputes(story)
    day = story.month(2, 5)
    story.on(day, lambda: deposits.receive(_account(GINKGO.ban), day, Decimal(500), "WIRE-7710", Decimal(4)))
    story.on(story.month(4, 6), partial(_credit_note, story))


def _account(ban: str) -> Account:
    return Account.objects.get(ban=ban)


def _lockbox(story: Story, day: date) -> None:
    if rows := list(_paying(day)):
        story.load(f"payments-{day}.csv", csv_text(["account", "received", "amount", "reference"], rows))


def _paying(day: date) -> Iterator[tuple[object, ...]]:
    """Each pays what is undisputed and would fall due before the next lockbox file."""
    for account, position in open_positions(Account.objects.exclude(ban=ELM.ban), day):
        if amount := sum(item.undisputed for item in position.items if item.debt.due_date < day + 20 * DAY):
            yield account.ban, day, amount, f"ACH-{day:%y%m%d}-{account.pk}"


def _late_payer(story: Story) -> None:
    def pay(bill_month: int, day: date, reference: str) -> None:
        invoice = _account(ELM.ban).invoices.get(bill_date=story.month(bill_month))
        with acting_as("billing"):
            enter_check(
                invoice.account.carrier, day, invoice.total, reference, [Part(invoice, invoice.total)], today=day
            )

    for bill_month, day, reference in ((1, story.month(2, 19), "4471"), (2, story.month(4, 8), "4502")):
        story.on(day, partial(pay, bill_month, day, reference))
    bounced = story.month(4, 14)
    story.on(bounced, lambda: payments.return_payment(Payment.objects.get(reference="4502"), bounced, "No funds"))
    story.on(story.month(4, 20), lambda: letters.send_reminder(_account(ELM.ban), story.month(4, 20)))


def _disputes(story: Story) -> None:
    filed, resolved = story.month(3, 9), story.month(4, 18)
    won = (DOGWOOD.ban, story.month(1), filed, "240.00", "Test calls from our own switch were billed")
    story.send(filed, "disputes.csv", DISPUTES, [(*won, "", "")])
    story.send(resolved, "disputes-resolved.csv", DISPUTES, [(*won, resolved, "180.00")])

    def claim() -> None:
        invoice = _account(BIRCH.ban).invoices.get(bill_date=story.month(5))
        line = max(invoice.lines.all(), key=lambda line: line.amount)
        reason = "Our own records show fewer minutes than this line."
        amount = to_cents(line.amount / 4)
        with acting_as("birch"):
            dispute = disputes.file_dispute(invoice, story.month(5, 8), amount, reason, lines=[line], from_carrier=True)
        with acting_as("billing"):
            disputes.reply(dispute, "Please send your daily totals for that end office, and we will compare them.")

    story.on(story.month(5, 8), claim)


def _credit_note(story: Story) -> None:
    invoice = _account(GINKGO.ban).invoices.get(bill_date=story.month(4))
    corrections.credit(
        invoice, story.month(4, 6), Decimal(25), "Minutes from the day of our switch upgrade, as agreed."
    )
