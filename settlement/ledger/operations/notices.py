"""Reminders and notices of discontinuance. Staff decide on each, and nothing is cut off by itself."""

from datetime import date
from typing import Any

from django.db import transaction

from accounts.models import Account, Company
from accounts.operations.locks import lock_account
from recordkeeping.errors import Refusal
from settlement.ledger.models import Notice
from settlement.ledger.queries.collections import earliest_discontinuance, grounds_for_notice, overdue_items
from settlement.ledger.queries.history import position_on
from tariffs.engine.money import ZERO
from tariffs.engine.receivables.application import Position
from tariffs.queries import TariffBook


@transaction.atomic
def write_reminder(account: Account, today: date) -> Notice:
    account = lock_account(account.pk)
    position = position_on(account, today)
    if not overdue_items(position, today):
        raise Refusal(f"Account {account} has nothing overdue that is not in dispute.")
    return _write(account, Notice.Kind.REMINDER, position, today)


@transaction.atomic
def write_discontinuance(account: Account, today: date, discontinue_date: date) -> Notice:
    account = lock_account(account.pk)
    position, rule = position_on(account, today), TariffBook(account.tariff).terms(today).discontinuance
    if rule is None:
        raise Refusal(f"Tariff {account.tariff} has no terms for discontinuing service.")
    if not (grounds := grounds_for_notice(account, position, rule, today)):
        overdue = f"more than {rule.overdue_days} days overdue" if rule.overdue_days else "overdue"
        checks = f", and fewer than {rule.returned_checks} payments came back" if rule.returned_checks else ""
        raise Refusal(f"The tariff gives no ground for notice: nothing undisputed on {account} is {overdue}{checks}.")
    if discontinue_date < (earliest := earliest_discontinuance(rule, today)):
        raise Refusal(f"With notice sent today, service cannot end before {earliest}.")
    facts = {"grounds": grounds, "section": rule.section}
    return _write(account, Notice.Kind.DISCONTINUANCE, position, today, discontinue_date, **facts)


def _write(
    account: Account, kind: Notice.Kind, position: Position, day: date, ends: date | None = None, **facts: Any
) -> Notice:
    if account.notices.filter(kind=kind, sent_date=day).exists():
        raise Refusal(f"Account {account} was already sent a {kind.label.lower()} today.")
    items = overdue_items(position, day)
    details = {
        "company": Company.current().printed(),
        "carrier": account.carrier.name,
        "ban": account.ban,
        "address": account.address,
        "tariff": account.tariff.code,
        "invoices": [
            {"number": item.debt.number, "due": str(item.debt.due_date), "unpaid": f"{item.undisputed:.2f}"}
            for item in items
        ],
        "disputed": f"{sum(item.withheld for item in position.items):.2f}",
    }
    overdue = sum((item.undisputed for item in items), ZERO)
    return account.notices.create(
        kind=kind, sent_date=day, overdue=overdue, discontinue_date=ends, details=details | facts
    )
