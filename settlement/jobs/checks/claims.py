"""A dispute claim, written from an audit."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from django.forms import model_to_dict
from reportlab.platypus import Flowable, Spacer

from accounts.models import Company
from recordkeeping.errors import Refusal
from settlement.documents.pdf.layout import (
    HEADING,
    SPACED,
    WIDTH,
    Column,
    Row,
    Total,
    document,
    letterhead,
    paragraph,
    table,
)
from settlement.documents.words import long_date
from settlement.jobs.checks.audit import Audit, Difference
from tariffs.engine.lines import total
from tariffs.engine.money import dollars

COLUMNS = (
    Column("Where", 130),
    Column("Cause", 65),
    Column("Finding", WIDTH - 265),
    Column("Overbilled", 70, right=True),
)


def claim_pdf(audit: Audit, today: date) -> bytes:
    """Claims each invoice that is too high as a whole, so errors in our favor on it are set off."""
    by_invoice = (list(found) for _, found in groupby(audit.differences, lambda each: each[:3]))
    claims = [found for found in by_invoice if total(found) > 0]
    if not claims:
        raise Refusal("No invoice is too high, so there is no claim to write.")
    company = Company.current()
    amount = total(each for found in claims for each in found)
    story = [
        *letterhead(model_to_dict(company)),
        Spacer(0, 12),
        paragraph(long_date(today)),
        paragraph(f"Dispute claim for {dollars(amount)}", HEADING),
        paragraph(
            "We have recomputed the invoices below from the usage, the factors and the tariff rates, and dispute the "
            "amounts shown. Please credit them, or send us the records that support them.",
            SPACED,
        ),
        *(part for found in claims for part in _invoice(found)),
    ]
    return document(story, title="Dispute claim", author=company.name, running_head=long_date(today))


def _invoice(found: list[Difference]) -> Iterator[Flowable]:
    first = found[0]
    rows: list[Row] = [
        (each.where, each.cause.replace("_", " ").capitalize(), each.detail, dollars(each.amount)) for each in found
    ]
    rows.append(Total(("Claimed", "", "", dollars(total(found)))))
    yield table(COLUMNS, rows, f"Invoice {first.number} of {long_date(first.bill_date)}, BAN {first.ban}")
