"""The lock by which bills, postings, orders and loads take turns on an account."""

from collections.abc import Iterable

from accounts.models import Account


def lock_account(account_id: int) -> Account:
    """Whatever is read after this is current until the commit."""
    locked = Account.objects.select_for_update(no_key=True, of=["self"])
    return locked.select_related("carrier", "tariff").prefetch_related("contracts", "tariff_changes").get(pk=account_id)


def lock_accounts(account_ids: Iterable[int]) -> None:
    """Always in one order, so that two callers cannot deadlock."""
    accounts = Account.objects.filter(pk__among=set(account_ids))
    list(accounts.select_for_update(no_key=True).order_by("pk").values_list("pk"))
