"""The invoice as a PDF: a face page, a summary, then the detail."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from reportlab.platypus import Flowable, PageBreak, Spacer

from settlement.documents.pdf import access, calls, corrections, other_charges
from settlement.documents.pdf.layout import (
    HEADING,
    SMALL,
    STRONG,
    TITLE,
    WIDTH,
    Column,
    Row,
    Total,
    document,
    labelled,
    letterhead,
    paragraph,
    side_by_side,
    table,
)
from settlement.documents.words import how_to_remit, long_date, span, title_of
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.lines import LineKind
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.traffic import Jurisdiction
from tariffs.engine.wording import in_section

HALF = WIDTH // 2 - 18
KIND_NAMES = {
    LineKind.USAGE: "Switched access minutes",
    LineKind.QUERY: "8YY database queries",
    LineKind.DISCOUNT: "Discounts",
    LineKind.RECURRING: "Monthly charges",
    LineKind.ONE_TIME: "One-time charges",
    LineKind.TOLL: "Calls",
    LineKind.LATE_CHARGE: "Late payment charges",
    LineKind.INTEREST_CREDIT: "Interest credited",
    LineKind.CREDIT: "Credits",
    LineKind.TAX: "Taxes and surcharges",
}
# An agreement's minutes are not access.
LOCAL_NAME = "Local and transit minutes"


def invoice_pdf(invoice: Invoice, lines: Sequence[InvoiceLine]) -> bytes:
    access_lines = [line for line in lines if line.end_office and line.direction]
    other_lines = [line for line in lines if not (line.end_office and line.direction)]
    # Until the company has entered its name, the tariff's issuer stands in.
    company = dict(invoice.details.get("company", {}))
    company["name"] = company.get("name") or invoice.details.get("tariff", {}).get("issuer", "")
    story = [
        *_face(invoice, lines, company),
        *([PageBreak()] if invoice.kind != Invoice.Kind.CREDIT_NOTE else []),
        *_carried_over(invoice),
        *access.sections(invoice, access_lines),
        *other_charges.sections(other_lines),
        *calls.sections(invoice),
    ]
    head = f"BAN {invoice.ban} · Bill date {long_date(invoice.bill_date)} · {invoice.carrier_name}"
    return document(story, title=title_of(invoice), author=company["name"], running_head=head)


def _face(invoice: Invoice, lines: Sequence[InvoiceLine], company: dict[str, str]) -> Iterator[Flowable]:
    facts = table([Column("", 90), Column("", WIDTH // 2 - 90, right=True)], _facts(invoice), size=9.5)
    bill_to = [paragraph(invoice.carrier_name, STRONG), paragraph(invoice.details.get("address", ""))]
    yield side_by_side(
        [*letterhead(company), Spacer(0, 22), *labelled("Bill to"), *bill_to],
        [paragraph(title_of(invoice), TITLE), Spacer(0, 4), facts],
    )
    yield Spacer(0, 14)
    yield table([Column("", WIDTH - 170), Column("", 170, right=True)], [], caption=_demand(invoice), size=14)
    if invoice.original_id:
        left, title = corrections.explanation(invoice), corrections.CHARGES[invoice.kind]
    else:
        left, title = [paragraph("Balance", HEADING), table(_pair(HALF), _balance(invoice), size=10)], "Current charges"
    yield side_by_side(left, [paragraph(title, HEADING), table(_pair(WIDTH // 2), _by_kind(invoice, lines), size=10)])
    if invoice.kind not in Invoice.BILLS:
        return
    yield Spacer(0, 14)
    yield side_by_side(_how_to_pay(invoice, company), _how_to_dispute(invoice, company))
    if tariffs := sorted({line.tariff for line in lines if line.tariff}):
        yield Spacer(0, 14)
        yield paragraph(f"Billed under {', '.join(tariffs)}. Each line names its tariff and section.", SMALL)


def _pair(width: int) -> list[Column]:
    return [Column("", width - 90), Column("", 90, right=True)]


def _facts(invoice: Invoice) -> Iterator[Row]:
    yield ("BAN", invoice.ban)
    if cics := invoice.details.get("cics"):
        yield ("CIC", ", ".join(cics))
    if invoice.original_id:
        yield ("For invoice", f"{invoice.original_id:06}")
    yield ("Bill date", long_date(invoice.bill_date))
    yield ("Issued", long_date(invoice.issued_date))
    yield ("Usage period", span(invoice.from_date, invoice.through_date))
    if invoice.kind in Invoice.BILLS:
        yield ("Due", long_date(invoice.due_date))


def _demand(invoice: Invoice) -> str:
    if invoice.original_id:
        return corrections.headline(invoice)
    if invoice.amount_due < 0:
        return f"Nothing to pay: the account is {dollars(-invoice.amount_due)} in credit"
    if not invoice.amount_due:
        return "Nothing to pay"
    if invoice.amount_due > invoice.total:
        return f"Amount due: {dollars(invoice.amount_due)}, with current charges due {long_date(invoice.due_date)}"
    return f"Amount due: {dollars(invoice.amount_due)} by {long_date(invoice.due_date)}"


def _balance(invoice: Invoice) -> list[Row]:
    return [
        ("Previous balance", dollars(invoice.previous_balance)),
        (f"Payments through {invoice.bill_date:%b} {invoice.bill_date.day}", dollars(-invoice.payments)),
        ("Adjustments", dollars(invoice.adjustments)),
        ("Current charges", dollars(invoice.total)),
        Total(("Amount due", dollars(invoice.amount_due))),
    ]


def _carried_over(invoice: Invoice) -> Iterator[Flowable]:
    if entries := invoice.details.get("entries"):
        columns = [Column("Date", 110), Column("Entry", WIDTH - 200), Column("Amount", 90, right=True)]
        rows: list[Row] = [
            (long_date(date.fromisoformat(each["date"])), each["description"], dollars(Decimal(each["amount"])))
            for each in entries
        ]
        yield paragraph("Payments and adjustments", HEADING)
        yield table(columns, [*rows, Total(("", "Total", dollars(invoice.adjustments - invoice.payments)))])


def _by_kind(invoice: Invoice, lines: Sequence[InvoiceLine]) -> list[Row]:
    sums: dict[str, Decimal] = {}
    for line in lines:
        is_local = line.kind == LineKind.USAGE and line.jurisdiction == Jurisdiction.LOCAL
        name = LOCAL_NAME if is_local else KIND_NAMES[LineKind(line.kind)]
        sums[name] = sums.get(name, ZERO) + line.amount
    minutes, *others = KIND_NAMES.values()
    rows: list[Row] = [(name, dollars(sums[name])) for name in (minutes, LOCAL_NAME, *others) if name in sums]
    return [*rows, Total(("Total", dollars(invoice.total)))]


def _how_to_pay(invoice: Invoice, company: dict[str, str]) -> list[Flowable]:
    late = invoice.details.get("terms", {}).get("late_charge")
    return labelled(
        "How to pay",
        how_to_remit(f"BAN {invoice.ban} and invoice {invoice}", company),
        company.get("payment_instructions", ""),
        f"An amount unpaid after its due date draws a late charge of {_late_rate(late)}{_cited(late)}." if late else "",
    )


def _late_rate(late: dict[str, str]) -> str:
    if "daily_factor" in late:
        return f"{late['daily_factor']} of it for each day{', compounded daily' if late.get('compounded') else ''}"
    return f"{late['monthly_percent']}% a month"


def _how_to_dispute(invoice: Invoice, company: dict[str, str]) -> list[Flowable]:
    limit = invoice.details.get("terms", {}).get("dispute_limit")
    write = f"write to {company['email']}" if company.get("email") else "write to us"
    deadline = ""
    if limit:
        last_day = long_date(invoice.issued_date + timedelta(days=limit["days"]))
        deadline = f"We must have your claim within {limit['days']} days, by {last_day}{_cited(limit)}."
    return labelled(
        "How to dispute",
        f"Pick the lines in the carrier portal, or {write} with the line numbers, the amount and your reason. "
        "The undisputed part is still due.",
        deadline,
        "The portal and the Excel copy of this invoice show how each line was worked out.",
    )


def _cited(clause: dict[str, Any]) -> str:
    return in_section(clause.get("section"))
