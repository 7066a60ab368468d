"""A night draws each PDF once, in batches, and mail and downloads use that copy."""

import pytest

from settlement.documents.formats import render
from settlement.documents.pdf import invoice as drawing
from settlement.jobs.models import RunTask
from settlement.jobs.runs import sending
from settlement.ledger.models import FiledCopy, Invoice
from tests import sample
from tests.commands import run

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("inbox")]


@pytest.fixture
def drawn(monkeypatch):
    """The BAN of each PDF that has been drawn. That of the account BROKEN cannot be."""
    bans, draw = [], drawing.invoice_pdf

    def counted(invoice, lines):
        if invoice.ban == "BROKEN":
            raise ValueError("no room on the page")
        bans.append(invoice.ban)
        return draw(invoice, lines)

    monkeypatch.setattr(drawing, "invoice_pdf", counted)
    return bans


def night(*bans):
    for ban in bans:
        sample.usage(sample.account(ban, ban, email=f"{ban}@carrier.example"), 1000)
    return run("nightly", "--date", "2026-04-01")


def filed(settings):
    return sorted((settings.MEDIA_ROOT / "invoices/2026-04-01").iterdir())


def test_five_invoices_go_in_batches_of_two_and_each_is_drawn_once(drawn, monkeypatch, settings, mailoutbox):
    monkeypatch.setattr(sending, "BATCH", 2)
    assert night(*"ABCDE").status == 0
    batches = RunTask.objects.filter(kind="file").exclude(subject="").order_by("pk")
    assert [each.subject.split()[1::2] for each in batches] == [
        ["000001", "000002"],
        ["000003", "000004"],
        ["000005"] * 2,
    ]
    copies = [path.read_bytes() for path in filed(settings)]
    assert [message.attachments[0].content for message in mailoutbox] == copies
    assert [render(invoice, "pdf").content for invoice in Invoice.objects.order_by("pk")] == copies
    assert drawn == list("ABCDE")


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_bytes(b"%PDF-1.4 cut off")])
def test_a_copy_that_is_gone_or_altered_is_drawn_again(drawn, settings, harm):
    night("A")
    (path,) = filed(settings)
    original = path.read_bytes()
    harm(path)
    assert render(Invoice.objects.get(), "pdf").content == original and drawn == ["A", "A"]


def test_a_pdf_that_cannot_be_drawn_is_named_and_holds_up_no_other(drawn, mailoutbox):
    result = night("A", "BROKEN", "C")
    assert result.status == 1 and "No PDF was filed for 000002" in result.text
    assert sorted(FiledCopy.objects.values_list("invoice", flat=True)) == [1, 3]
    assert [message.to for message in mailoutbox] == [["A@carrier.example"], ["C@carrier.example"]]
