from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from recordkeeping.errors import Refusal
from settlement.billing.voids import rebill
from settlement.jobs.models import Mail
from settlement.ledger.models import Dispute
from settlement.ledger.operations.disputes import file_dispute, reply, resolve_dispute
from tests.books import dispute, owing
from tests.sample import D

pytestmark = pytest.mark.django_db


def test_a_dispute_is_filed_within_120_days_unless_staff_accept_it_later():
    invoice = owing()
    assert not dispute(invoice, 1, "2026-07-30").accepted_late
    with pytest.raises(Refusal, match=r"within 120 days.*by 2026-07-30"):
        dispute(invoice, 1, "2026-07-31")
    assert file_dispute(invoice, D("2026-07-31"), Decimal(1), "Late", accept_late=True).accepted_late


def test_a_tariff_with_no_time_limit_takes_a_dispute_at_any_time():
    assert dispute(owing(tariff="CBTS-OK-4"), 1, "2029-01-01").status == "open"


def test_no_dollar_is_in_dispute_or_credited_twice():
    invoice = owing()
    dispute(invoice, 5000)
    dispute(invoice, 5000, resolved="2026-04-25", credited=2000)
    with pytest.raises(Refusal, match=r"more than the \$3,000.00"):
        dispute(invoice, "3000.01")


def test_a_voided_invoice_points_to_its_rebill():
    invoice = owing()
    rebill(invoice, D("2026-04-10"), "Address")
    with pytest.raises(Refusal, match="rebilled as 000003"):
        dispute(invoice, 1)


@pytest.mark.parametrize(("day", "credited"), [("2026-04-19", 1), ("2026-04-21", 101), ("2026-04-21", -1)])
def test_a_resolution_fits_its_dispute(day, credited):
    claim = dispute(owing(), 100)
    with pytest.raises(Refusal):
        resolve_dispute(claim, D(day), Decimal(credited))


def test_a_bad_document_files_nothing():
    with pytest.raises(ValidationError):
        file_dispute(owing(), D("2026-04-20"), Decimal(1), "Why", documents=[ContentFile(b"x", "run.exe")])
    assert not Dispute.objects.exists()


def test_each_side_is_mailed_the_others_steps(settings):
    settings.STAFF_EMAIL = "billing@company.example"
    invoice = owing(email="payables@alder.example")
    claim = file_dispute(invoice, D("2026-04-20"), Decimal(400), "Counted twice", from_carrier=True)
    reply(claim, "Send the records")
    reply(claim, "Here they are", from_carrier=True)
    resolve_dispute(claim, D("2026-05-02"), Decimal(150), "Three days were doubled")
    mail = list(Mail.objects.order_by("pk"))
    assert [each.recipients.split("@")[0] for each in mail] == [
        "billing",
        "payables",
        "payables",
        "billing",
        "payables",
    ]
    assert "$150.00 of the $400.00 in dispute is credited" in mail[-1].body
