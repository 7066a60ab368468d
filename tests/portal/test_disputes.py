import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from settlement.jobs.ledger.letters import send_reminder
from settlement.ledger.models import Dispute
from tests.books import dispute, owing, pay
from tests.people import portal
from tests.sample import D

pytestmark = pytest.mark.django_db


def test_a_carrier_picks_lines_attaches_documents_and_follows_the_thread():
    owing(tariff="CBTS-OK-4")
    client = portal()
    assert "/portal/invoices/1/dispute/" in client.get("/portal/invoices/1/").text
    files = [SimpleUploadedFile(name, b"minutes") for name in ("ours.csv", "theirs.pdf")]
    values = {"lines": [1], "amount": "$4,000", "reason": "<b>Twice</b>", "documents": files}
    page = client.post("/portal/invoices/1/dispute/", values, follow=True).text
    filed = Dispute.objects.get()
    assert (filed.amount, filed.filed_date, filed.lines.get().position) == (4000, timezone.localdate(), 1)
    assert all(words in page for words in ("&lt;b&gt;Twice", "ours.csv", "theirs.pdf"))
    assert "Any news?" in client.post(f"/portal/disputes/{filed.pk}/", {"text": "Any news?"}, follow=True).text


def test_a_claim_past_the_time_limit_is_explained():
    owing()
    values = {"amount": "5", "reason": "Late", "accept_late": "on"}
    assert "within 120 days" in portal().post("/portal/invoices/1/dispute/", values).text
    assert not Dispute.objects.exists()


def test_the_balance_page_has_the_carriers_own_figures_only():
    invoice = owing()
    pay(invoice.account, 2500, "2026-04-20", reference="881")
    claim, letter = dispute(invoice, 1000), send_reminder(invoice.account, D("2026-06-01"))
    page = portal().get("/portal/balance/").text
    assert all(words in page for words in ("$7,500.00", "$6,500.00", "$1,000.00", "Payment 881"))
    other = portal("Birch")
    assert "881" not in other.get("/portal/balance/").text.split("<main")[1]
    private = (
        f"disputes/{claim.pk}/",
        "invoices/1/dispute/",
        f"balance/statements/{invoice.account_id}.pdf",
        f"balance/letters/{letter.pk}.pdf",
    )
    for path in private:
        assert [each.get(f"/portal/{path}").status_code for each in (portal(), other)] == [200, 404]
