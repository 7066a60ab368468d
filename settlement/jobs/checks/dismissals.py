"""Finding the warning that staff mean to dismiss."""

from datetime import date

from accounts.models import Account
from recordkeeping.errors import Refusal
from settlement.billing.bill import BillWarning
from settlement.jobs.runs.review import review
from settlement.reports.warnings import upcoming_warnings


def warning_named(account: Account, key: str, today: date) -> BillWarning:
    """One that a bill not yet issued has now, or that a run has given."""
    messages = dict(account.run_warnings.filter(key=key).values_list("key", "message")[:1])
    messages |= {each.key: each.message for each in upcoming_warnings([account], today)}
    if key not in messages:
        messages = {key: text for bill in review(today, [account.ban]).bills for key, text in bill.warnings}
    if key not in messages:
        raise Refusal(f"Account {account} has no such warning.")
    return BillWarning(key, messages[key])
