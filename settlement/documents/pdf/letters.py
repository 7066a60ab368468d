"""Statements of account, collection letters and deposit receipts."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from reportlab.platypus import Flowable, Spacer

from accounts.models import Company
from settlement.documents.formats import CONTENT_TYPES, Document, safe_name
from settlement.documents.pdf.detail import heading
from settlement.documents.pdf.layout import (
    SPACED,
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
from settlement.documents.words import how_to_remit, long_date, span
from settlement.ledger.models import Deposit, Notice
from settlement.ledger.models.invoices import invoice_name
from settlement.ledger.queries.deposits import deposit_terms
from settlement.ledger.queries.statements import Statement
from tariffs.engine.money import dollars, plain
from tariffs.engine.receivables.ageing import HEADINGS
from tariffs.engine.terms import DepositTerms

Fact = tuple[str, str]


def statement_pdf(statement: Statement) -> Document:
    account, period = statement.account, statement.period
    facts = [("Period", span(period.first, period.last)), ("Balance", dollars(statement.closing))]
    facts += [("Deposit held", dollars(statement.deposits))] if statement.deposits else []
    ageing = [Column(title, WIDTH // len(HEADINGS), right=True) for title in HEADINGS.values()]
    body = [
        *heading(f"Balance on {long_date(period.last)}, by days overdue"),
        table(ageing, [[dollars(amount) for amount in statement.ageing.figures]]),
        *_unpaid(statement),
        *_activity(statement),
    ]
    addressee = (account.carrier.name, account.address, account.ban)
    return _letter("Statement of account", period.last, Company.current().printed(), addressee, facts, body)


def notice_pdf(notice: Notice) -> Document:
    details, company = notice.details, notice.details["company"]
    rows: list[Row] = [
        (_named(each["number"]), long_date(date.fromisoformat(each["due"])), dollars(Decimal(each["unpaid"])))
        for each in details["invoices"]
    ]
    columns = [Column("Invoice", 160), Column("Was due", WIDTH - 260), Column("Overdue", 100, right=True)]
    body = [
        *(paragraph(text, SPACED) for text in notice_text(notice)),
        Spacer(0, 8),
        *([table(columns, [*rows, Total(("Total", "", dollars(notice.overdue)))], size=10)] if rows else []),
        Spacer(0, 8),
        *labelled("How to pay", how_to_remit(f"BAN {details['ban']}", company), company["payment_instructions"]),
    ]
    addressee = (details["carrier"], details["address"], details["ban"])
    return _letter(notice.get_kind_display(), notice.sent_date, company, addressee, [], body)


def notice_text(notice: Notice) -> Iterator[str]:
    """The paragraphs of the letter, which the mail repeats."""
    details = notice.details
    if notice.discontinue_date:
        cited = f"§{details['section']} of " if details["section"] else ""
        yield (
            f"This is written notice, under {cited}tariff {details['tariff']}, that we may discontinue service on "
            f"account {details['ban']} on or after {long_date(notice.discontinue_date)}."
        )
        yield " ".join(details["grounds"])
        yield "To keep your service, pay what you owe before that day, in immediately available funds."
    else:
        yield f"{dollars(notice.overdue)} is overdue on account {details['ban']}. Please pay it now."
        yield "If you have paid, send us the payment's date and reference. If you dispute a charge, tell us which."
    if disputed := Decimal(details["disputed"]):
        yield f"This leaves out the {dollars(disputed)} that is in dispute."


def deposit_receipt_pdf(deposit: Deposit) -> Document:
    account = deposit.account
    terms = deposit_terms(account, deposit.received_date) or DepositTerms()
    rate = f"{plain(deposit.yearly_percent)}% a year"
    rate += "" if deposit.long_percent is None else f", or {plain(deposit.long_percent)}% if it is held over a year"
    texts = [
        f"We received {dollars(deposit.amount)} on {long_date(deposit.received_date)} as a deposit on account "
        f"{account.ban}. It is security for your bills, not a payment of them.",
        f"It earns simple interest at {rate}. We return it with its interest after {terms.return_after_months} months "
        "of prompt payment, or apply it to your account when service ends.",
        "If you lose this receipt, our own record is enough to claim the deposit.",
    ]
    facts = [("Receipt", str(deposit.pk)), ("Reference", deposit.reference), ("Amount", dollars(deposit.amount))]
    addressee, body = (account.carrier.name, account.address, account.ban), [paragraph(each, SPACED) for each in texts]
    return _letter("Deposit receipt", deposit.received_date, Company.current().printed(), addressee, facts, body)


def _letter(
    title: str,
    day: date,
    company: Mapping[str, str],
    addressee: tuple[str, str, str],
    facts: Sequence[Fact],
    body: Sequence[Flowable],
) -> Document:
    carrier, address, ban = addressee
    columns = [Column("", 80), Column("", WIDTH // 2 - 80, right=True)]
    top = side_by_side(
        [*letterhead(company), Spacer(0, 22), *labelled("To"), paragraph(carrier, STRONG), paragraph(address)],
        [
            paragraph(title, TITLE),
            Spacer(0, 4),
            table(columns, [("BAN", ban), ("Date", long_date(day)), *facts], size=9.5),
        ],
    )
    head = f"BAN {ban} · {long_date(day)} · {carrier}"
    content = document([top, Spacer(0, 18), *body], title=title, author=company["name"], running_head=head)
    return Document(f"{safe_name(title.lower())}-{safe_name(ban)}-{day}.pdf", CONTENT_TYPES["pdf"], content)


def _unpaid(statement: Statement) -> Iterator[Flowable]:
    if not statement.unpaid:
        return
    dates = [Column("Invoice", 90), Column("Bill date", 95), Column("Due", WIDTH - 425)]
    columns = [*dates, *(Column(title, 80, right=True) for title in ("Total", "Unpaid", "Of it, disputed"))]
    rows = [
        (
            *(_named(item.debt.number), long_date(item.debt.bill_date), long_date(item.debt.due_date)),
            *map(dollars, (item.debt.total, item.unpaid, item.withheld)),
        )
        for item in statement.unpaid
    ]
    yield from heading("Unpaid invoices")
    yield table(columns, rows)


def _activity(statement: Statement) -> Iterator[Flowable]:
    figures = [Column(title, 80, right=True) for title in ("Amount", "Balance")]
    rows: list[Row] = [
        (long_date(statement.period.first), "Opening balance", "", dollars(statement.opening)),
        *(
            (long_date(each.entry_date), str(each), dollars(each.amount), dollars(left))
            for each, left in statement.rows
        ),
        Total((long_date(statement.period.last), "Closing balance", "", dollars(statement.closing))),
    ]
    yield from heading("Activity")
    yield table([Column("Date", 95), Column("Entry", WIDTH - 255), *figures], rows)


def _named(number: int | None) -> str:
    return invoice_name(number) if number else "Refund owed back"
