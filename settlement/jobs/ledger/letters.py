"""Collection letters and statements. An account with no address gets no mail, and its letter is there to print."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.documents.formats import Document
from settlement.jobs.carriers.letters import letter
from settlement.jobs.models import Mail
from settlement.jobs.outbox import queue_mail
from settlement.ledger.models import Notice
from settlement.ledger.operations.notices import write_discontinuance, write_reminder
from settlement.ledger.queries.statements import statement
from tariffs.engine.money import dollars


@transaction.atomic
def send_reminder(account: Account, today: date) -> Notice:
    return _sent(write_reminder(account, today))


@transaction.atomic
def send_discontinuance(account: Account, today: date, discontinue_date: date) -> Notice:
    return _sent(write_discontinuance(account, today, discontinue_date))


def send_statement(account: Account, through: date, first: date | None = None) -> Mail:
    from settlement.documents.pdf.letters import statement_pdf

    made = statement(account, through, first)
    text = f"Your statement is attached. The balance of account {account} on {through} is {dollars(made.closing)}."
    if mail := mail_letter(account, "Statement", [text], statement_pdf(made)):
        return mail
    raise Refusal(f"Account {account} has no e-mail address. Download the statement and post it.")


def mail_letter(account: Account, title: str, paragraphs: Iterable[str], document: Document) -> Mail | None:
    subject, body = f"{title} for account {account}", letter("letter", paragraphs=list(paragraphs))
    return queue_mail(account.recipients, subject, body, attachments=[document], account=account)


def _sent(notice: Notice) -> Notice:
    from settlement.documents.pdf.letters import notice_pdf, notice_text

    mail_letter(notice.account, notice.get_kind_display(), notice_text(notice), notice_pdf(notice))
    return notice
