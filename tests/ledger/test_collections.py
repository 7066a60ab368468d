from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from recordkeeping.errors import Refusal
from settlement.billing.credits import issue_credit_note
from settlement.billing.voids import rebill
from settlement.documents.formats import render
from settlement.jobs.ledger.letters import send_discontinuance, send_reminder, send_statement
from settlement.jobs.models import Attachment
from settlement.ledger.models import Invoice
from settlement.ledger.operations.payments import return_payment
from tests.books import bill, dispute, owing, pay
from tests.sample import D

pytestmark = pytest.mark.django_db


def text_of(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages).split())


def mailed():
    return text_of(bytes(Attachment.objects.get().content))


def test_a_reminder_leaves_out_what_is_disputed_and_goes_once_a_day():
    invoice = owing(email="payables@alder.example", carrier="<b>Alder & Co")
    dispute(invoice, 4000)
    with pytest.raises(Refusal, match="nothing overdue"):
        send_reminder(invoice.account, D("2026-05-01"))
    send_reminder(invoice.account, D("2026-05-02"))
    for words in ("<b>Alder & Co", "$6,000.00 is overdue", "leaves out the $4,000.00"):
        assert words in mailed()
    with pytest.raises(Refusal, match="already sent"):
        send_reminder(invoice.account, D("2026-05-02"))


def test_notice_needs_more_than_60_days_overdue_and_cuts_nothing_off():
    account = owing(email="payables@alder.example").account
    with pytest.raises(Refusal, match="no ground"):
        send_discontinuance(account, D("2026-06-30"), D("2026-07-31"))
    send_discontinuance(account, D("2026-07-01"), D("2026-07-31"))
    assert "$10,000.00 is more than 60 days overdue" in mailed()
    account.refresh_from_db()
    assert account.stop_date is None


def test_a_check_that_came_back_twice_is_ground_for_notice():
    account = owing().account
    return_payment(pay(account, 10_000, "2026-04-10", reference="9"), D("2026-04-12"))
    with pytest.raises(Refusal, match="no ground"):
        send_discontinuance(account, D("2026-04-20"), D("2026-05-20"))
    return_payment(pay(account, 10_000, "2026-04-14", reference="9"), D("2026-04-16"))
    [ground] = send_discontinuance(account, D("2026-04-20"), D("2026-05-20")).details["grounds"]
    assert "9 on 2026-04-12, 9 on 2026-04-16" in ground


def test_the_reseller_terms_give_ten_days_after_three_in_the_mail():
    account = owing(tariff="OCC-RESELLER").account
    with pytest.raises(Refusal, match="before 2026-05-14"):
        send_discontinuance(account, D("2026-05-01"), D("2026-05-13"))


def test_a_statement_runs_from_its_opening_balance_to_its_closing_one():
    account = owing(email="payables@alder.example").account
    pay(account, 2500, "2026-05-04", reference="881")
    pay(account, 1, "2026-06-04")
    send_statement(account, D("2026-05-31"), D("2026-05-01"))
    for words in ("Opening balance $10,000.00", "Payment 881 -$2,500.00 $7,500.00", "Closing balance $7,500.00"):
        assert words in mailed()


@pytest.mark.parametrize("reason", ["word " * 800, "line\n" * 800, "x" * 4000], ids=["words", "lines", "one word"])
def test_a_reason_longer_than_a_page_is_printed(reason):
    note = issue_credit_note(owing(), D("2026-04-11"), Decimal(25), reason)
    assert text_of(render(note, "pdf").content).count(reason[:4]) > 750


def test_each_correction_says_what_it_is_and_the_next_bill_lists_it():
    invoice = owing()
    new = rebill(invoice, D("2026-04-10"), "The address was wrong")
    note = issue_credit_note(new, D("2026-04-11"), Decimal(25), "Goodwill")
    void, new, note, later = (
        text_of(render(each, "pdf").content)
        for each in (Invoice.objects.get(kind="void"), new, note, bill(invoice.account, "2026-06-01"))
    )
    assert "000001 is void. This is not a bill." in void
    assert "Replaces invoice 000001: $10,000.00, due May 11, 2026" in new
    assert "$25.00 is credited on invoice 000003" in note
    assert not any(words in void + note for words in ("How to pay", "Amount due", "in credit"))
    assert "Credit note 000004 for invoice 000003 -$25.00" in later
