"""Files to try `simulate` and `audit` on. They are written beside the others, and not loaded."""

from decimal import Decimal

from settlement.documents.formats import CSV_COLUMNS, csv_rows
from settlement.documents.sheets import csv_text
from settlement.jobs.demo.access import BIRCH, INTERSTATE
from settlement.jobs.demo.story import Story
from settlement.ledger.models import Invoice
from tariffs.engine.lines import total
from tariffs.engine.money import extend


def tell(story: Story) -> None:
    story.on(story.today, lambda: _write_proposal(story))
    story.on(story.today, lambda: _write_bureau_bill(story))


def _write_proposal(story: Story) -> None:
    header = ["tariff", "element", "unit", "jurisdiction", "direction", "routing", "traffic", "rate", "effective"]
    row = ("COX-OK-2", "Direct Access Switching", "minute", "intrastate", "originating", "direct", "regular", "0.015")
    _write(story, "proposed-rates.csv", csv_text(header, [(*row, story.month(0))]))


def _write_bureau_bill(story: Story) -> None:
    """Birch's second bill as a careless bureau would make it: one wrong rate, and one line twice."""
    invoice = Invoice.objects.get(ban=BIRCH.ban, bill_date=story.month(2), original=None)
    lines = list(invoice.lines.all())
    wrong = next(line for line in lines if line.tariff == INTERSTATE and line.rate)
    wrong.rate += Decimal("0.001")
    wrong.amount = extend(wrong.quantity, wrong.rate)
    lines.append(next(line for line in lines if line.description == "Tandem Access Switching"))
    invoice.total = total(lines)
    _write(story, "bureau-bill.csv", csv_text(CSV_COLUMNS, csv_rows(invoice, lines)))


def _write(story: Story, name: str, text: str) -> None:
    (story.samples / name).write_text(text, encoding="utf-8", newline="")
