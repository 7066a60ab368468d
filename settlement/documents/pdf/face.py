"""An invoice's first page: all that someone needs to approve it and pay it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from reportlab.platypus import Flowable, Spacer

from settlement.documents.pdf import corrections
from settlement.documents.pdf.layout import (
    FINE,
    LABEL,
    SMALL,
    STRONG,
    SUBHEADING,
    TITLE,
    WIDTH,
    Column,
    Row,
    Total,
    labelled,
    letterhead,
    one_page,
    paragraph,
    side_by_side,
    table,
)
from settlement.documents.pdf.slip import remittance_slip
from settlement.documents.prior_periods import PriorCharge
from settlement.documents.words import how_to_remit, long_date, span, title_of
from settlement.ledger.models import Invoice, InvoiceLine
from tariffs.engine.lines import LineKind, total
from tariffs.engine.money import ZERO, dollars, plain
from tariffs.engine.receivables.ageing import HEADINGS, Ageing
from tariffs.engine.traffic import Jurisdiction
from tariffs.engine.wording import first_few, in_section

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
PRIOR_NAME = "Prior-period charges"
# With more rows than this, the smallest are added together here, and the next page lists them all.
MOST_PRIOR = 4
PRIOR = (Column("Period", 104), Column("Reason", WIDTH - 238), Column("Lines", 64), Column("Amount", 70, right=True))


def page(
    invoice: Invoice, lines: Sequence[InvoiceLine], prior: Sequence[PriorCharge], company: Mapping[str, str]
) -> list[Flowable]:
    slip = remittance_slip(invoice, company)
    body = [*_top(invoice, company), _sums(invoice, lines, prior), *prior_table(prior, MOST_PRIOR), *_ageing(invoice)]
    if invoice.kind in Invoice.BILLS:
        body += [
            Spacer(0, 4),
            side_by_side(_how_to_pay(invoice, company, bool(slip)), _how_to_dispute(invoice, company)),
        ]
    return one_page([*body, *_tariffs(invoice, lines)], slip)


def _top(invoice: Invoice, company: Mapping[str, str]) -> Iterator[Flowable]:
    facts = table([Column("", 90), Column("", WIDTH // 2 - 90, right=True)], _facts(invoice), size=9)
    bill_to = [paragraph(invoice.carrier_name, STRONG), paragraph(invoice.details.get("address", ""))]
    yield side_by_side(
        [*letterhead(company), Spacer(0, 10), *labelled("Bill to"), *bill_to],
        [paragraph(title_of(invoice), TITLE), facts],
    )
    yield Spacer(0, 4)
    yield table([Column("", WIDTH - 170), Column("", 170, right=True)], [], caption=_demand(invoice), size=13)


def _facts(invoice: Invoice) -> Iterator[Row]:
    details = invoice.details
    yield ("BAN", invoice.ban)
    codes = {"ACNA": details.get("acna"), "CIC": ", ".join(details.get("cics", ())), "State": details.get("state")}
    yield from ((name, code) for name, code in codes.items() if code)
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
    if invoice.total < 0:
        return f"Amount due: {dollars(invoice.amount_due)}, after this bill's credit of {dollars(-invoice.total)}"
    if invoice.amount_due > invoice.total:
        return f"Amount due: {dollars(invoice.amount_due)}, with current charges due {long_date(invoice.due_date)}"
    return f"Amount due: {dollars(invoice.amount_due)} by {long_date(invoice.due_date)}"


def _sums(invoice: Invoice, lines: Sequence[InvoiceLine], prior: Sequence[PriorCharge]) -> Flowable:
    if invoice.original_id:
        left, title = corrections.explanation(invoice), corrections.CHARGES[invoice.kind]
    else:
        left, title = (
            [paragraph("Balance", SUBHEADING), table(_pair(HALF), _balance(invoice), size=9)],
            "Current charges",
        )
    charges = table(_pair(WIDTH // 2), _by_kind(invoice, lines, prior), size=9)
    return side_by_side(left, [paragraph(title, SUBHEADING), charges])


def _pair(width: int) -> list[Column]:
    return [Column("", width - 90), Column("", 90, right=True)]


def _balance(invoice: Invoice) -> list[Row]:
    return [
        ("Previous balance", dollars(invoice.previous_balance)),
        (f"Payments through {invoice.bill_date:%b} {invoice.bill_date.day}", dollars(-invoice.payments)),
        ("Adjustments", dollars(invoice.adjustments)),
        ("Current charges", dollars(invoice.total)),
        Total(("Amount due", dollars(invoice.amount_due))),
    ]


def _by_kind(invoice: Invoice, lines: Sequence[InvoiceLine], prior: Sequence[PriorCharge]) -> list[Row]:
    apart = {line.position for charge in prior for line in charge.lines}
    sums: dict[str, Decimal] = {}
    for line in lines:
        if line.position not in apart:
            is_local = line.kind == LineKind.USAGE and line.jurisdiction == Jurisdiction.LOCAL
            name = LOCAL_NAME if is_local else KIND_NAMES[LineKind(line.kind)]
            sums[name] = sums.get(name, ZERO) + line.amount
    minutes, *others = KIND_NAMES.values()
    rows: list[Row] = [(name, dollars(sums[name])) for name in (minutes, LOCAL_NAME, *others) if name in sums]
    if prior:
        rows += [Total(("For this period", dollars(sum(sums.values(), ZERO)))), (PRIOR_NAME, dollars(total(prior)))]
    return [*rows, Total(("Total", dollars(invoice.total)))]


def prior_table(prior: Sequence[PriorCharge], most: int | None = None) -> Iterator[Flowable]:
    if not prior:
        return
    shown = prior
    if most and len(prior) > most:
        shown = sorted(prior, key=lambda each: -abs(each.amount))[: most - 1]
    rows: list[Row] = [(each.days, each.reason, _positions(each.lines), dollars(each.amount)) for each in shown]
    if others := len(prior) - len(shown):
        rows.append(("", f"{others} more, listed on the next page", "", dollars(total(prior) - total(shown))))
    yield paragraph(PRIOR_NAME, SUBHEADING)
    yield table(PRIOR, rows if most else [*rows, Total(("", "Total", "", dollars(total(prior))))], size=8)


def _positions(lines: Sequence[InvoiceLine]) -> str:
    """3–8, 11."""
    runs = groupby(enumerate(sorted(line.position for line in lines)), lambda pair: pair[1] - pair[0])
    ends = ([position for _, position in members] for _, members in runs)
    return first_few([f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in ends], 4)


def _ageing(invoice: Invoice) -> Iterator[Flowable]:
    """An invoice from before ageing was kept has none. Working it out now could give another answer."""
    if facts := invoice.details.get("ageing"):
        titles = {**HEADINGS, "total": "Amount due"}.values()
        columns = [Column(title, WIDTH // len(titles), right=True) for title in titles]
        yield paragraph(f"Ageing on {long_date(invoice.bill_date)}, by days past due", SUBHEADING)
        yield table(columns, [[dollars(each) for each in Ageing.read(facts).figures]], size=8)


def _how_to_pay(invoice: Invoice, company: Mapping[str, str], has_slip: bool) -> list[Flowable]:
    late, references = invoice.details.get("terms", {}).get("late_charge"), f"BAN {invoice.ban} and invoice {invoice}"
    return labelled(
        "How to pay",
        f"Send the slip below, or quote {references} with your payment."
        if has_slip
        else how_to_remit(references, company),
        company.get("payment_instructions", ""),
        f"An amount unpaid after its due date draws a late charge of {_late_rate(late)}{_cited(late)}." if late else "",
        style=FINE,
    )


def _late_rate(late: dict[str, str]) -> str:
    if "daily_factor" in late:
        percent = plain(100 * Decimal(late["daily_factor"]))
        return f"{percent}% for each day{', compounded daily' if late.get('compounded') else ''}"
    return f"{late['monthly_percent']}% a month"


def _how_to_dispute(invoice: Invoice, company: Mapping[str, str]) -> list[Flowable]:
    limit = invoice.details.get("terms", {}).get("dispute_limit")
    write = f"write to {company['email']}" if company.get("email") else "write to us"
    deadline = ""
    if limit:
        last_day = long_date(invoice.issued_date + timedelta(days=limit["days"]))
        deadline = f" We must have your claim within {limit['days']} days, by {last_day}{_cited(limit)}."
    return labelled(
        "How to dispute",
        f"Pick the lines in the carrier portal, or {write} with the line numbers, the amount and your reason. "
        f"The undisputed part is still due.{deadline} The portal shows how each line was worked out.",
        style=FINE,
    )


def _cited(clause: dict[str, Any]) -> str:
    return in_section(clause.get("section"))


def _tariffs(invoice: Invoice, lines: Sequence[InvoiceLine]) -> Iterator[Flowable]:
    # An invoice of the first release kept the name of the account's own tariff only.
    own = invoice.details.get("tariff", {})
    known = {own.get("code"): own, **invoice.details.get("tariffs", {})}
    if codes := sorted({line.tariff for line in lines if line.tariff}):
        names = {code: _filed_name(code, known.get(code, {})) for code in codes}
        yield Spacer(0, 3)
        yield paragraph("BILLED UNDER", LABEL)
        yield from (paragraph(f"{code}: {name}", SMALL) for code, name in names.items() if name)
        yield paragraph(", ".join(code for code, name in names.items() if not name), SMALL)


def _filed_name(code: str, tariff: Mapping[str, str]) -> str:
    parts = [" ".join(tariff.get(key, "").split()) for key in ("issuer", "name", "filing")]
    return ", ".join(part for part in parts if part and part != code)
