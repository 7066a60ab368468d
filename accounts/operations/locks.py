"""The lock by which bills, postings, orders and loads take turns on an account."""

from collections.abc import Iterable

from django.db.models import QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared


def lock_account(account_id: int) -> Account:
    """Whatever is read after this is current until the commit."""
    for account in _locked(account_id):
        account.keep("contracts", "tariff_changes")
        return account
    raise Account.DoesNotExist(f"There is no account {account_id}.")


@prepared
def _locked(account_id: int) -> QuerySet[Account]:
    locked = Account.objects.select_for_update(no_key=True, of=["self"])
    return locked.select_related("carrier", "tariff").filter(pk=account_id).order_by()


def lock_accounts(account_ids: Iterable[int]) -> None:
    """Always in one order, so that two callers cannot deadlock."""
    accounts = Account.objects.filter(pk__among=set(account_ids))
    list(accounts.select_for_update(no_key=True).order_by("pk").values_list("pk"))
