"""Describes invoices that were issued before tariffs were dated and differences were kept. It changes none of them."""

from datetime import date
from itertools import pairwise
from typing import Any

from django.db import migrations

ROLES = ("tariff", "interstate_tariff", "ilec_tariff")


def describe(apps: Any, _: Any) -> None:
    invoices = apps.get_model("ledger", "Invoice").objects
    if not invoices.exists():
        return
    apps.get_model("billing", "BilledUsage").objects.update(rounded_apart=True)
    apps.get_model("billing", "PriceChange").objects.create(cause="Found on upgrading")
    voided = invoices.filter(kind="void").values("original")
    bills = invoices.filter(kind__in=["invoice", "rebill"]).exclude(pk__in=voided).order_by("bill_date", "pk")
    history = apps.get_model("accounts", "HistoricalAccount").objects.order_by("history_date", "history_id")
    for account in apps.get_model("accounts", "Account").objects.filter(tariff_changes=None).iterator():
        versions = list(history.filter(id=account.pk))
        for role in ROLES:
            if len({getattr(each, f"{role}_id") for each in (*versions, account)}) > 1:
                _date_tariffs(account, role, versions, bills.filter(account=account))


def _date_tariffs(account: Any, role: str, versions: list[Any], bills: Any) -> None:
    """Each period keeps the tariff that the account had when its invoice was made."""
    first_day, held = date.min, {}
    for bill_date, created_at in bills.values_list("bill_date", "created_at"):
        then = next((each for each in reversed(versions) if each.history_date <= created_at), versions[0])
        # A bill that needed a missing tariff was held, so a missing one has no past to keep.
        if tariff_id := getattr(then, f"{role}_id"):
            held[first_day], first_day = tariff_id, bill_date
    held[first_day] = getattr(account, f"{role}_id")
    if changes := [now for was, now in pairwise(held.items()) if was[1] != now[1]]:
        for day, tariff_id in [(date.min, held[date.min]), *changes]:
            account.tariff_changes.create(role=role, tariff_id=tariff_id, effective_date=day, undated=day != date.min)


class Migration(migrations.Migration):
    dependencies = [("billing", "0002_corrections"), ("ledger", "0002_corrections")]

    operations = [migrations.RunPython(describe, migrations.RunPython.noop)]
