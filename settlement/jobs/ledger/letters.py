"""Collection letters and statements. An account with no address gets no mail, and its letter is there to print."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from django.db import transaction

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.documents.formats import Document
from settlement.jobs.mail.letters import letter
from settlement.jobs.mail.outbox import queue_mail
from settlement.jobs.models import Mail
from settlement.ledger.models import Notice
from settlement.ledger.operations.notices import write_discontinuance, write_reminder
from settlement.ledger.queries.collections import open_positions, overdue_items
from settlement.ledger.queries.statements import statement
from tariffs.engine.money import dollars

QUIET_DAYS = 14


@transaction.atomic
def send_reminder(account: Account, today: date) -> Notice:
    return _sent(write_reminder(account, today))


def send_reminders(today: date, overdue_days: int) -> list[Notice]:
    """To each account that is more than so many days behind, and has had no letter lately."""
    lately = Notice.objects.filter(sent_date__gt=today - timedelta(days=QUIET_DAYS))
    positions = open_positions(Account.objects.exclude(pk__in=lately.values("account_id")), today)
    behind = [each for each, position in positions if overdue_items(position, today - timedelta(days=overdue_days))]
    sent = []
    for account in behind:
        # It may have paid, or had its letter, since the list was made.
        with suppress(Refusal):
            sent.append(send_reminder(account, today))
    return sent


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
