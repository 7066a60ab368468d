"""Noting each change to a price, by whatever way it came, so that only the periods it touches are priced again."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Model
from django.db.models.signals import post_save, pre_delete, pre_save

from accounts.models import (
    Account,
    Contract,
    ContractRates,
    EndOffice,
    Factor,
    Purchase,
    Route,
    TariffChange,
    Verification,
)
from accounts.models.tariff_changes import TariffIds
from settlement.billing.models import PriceChange
from settlement.ledger.models import TaxExemption, TaxRate
from tariffs.engine.calendar import DAY
from tariffs.models import Provision, Rate, Tariff

Scope = dict[str, Any]


class Watched(NamedTuple):
    noun: str
    # The fields of a `PriceChange` that say which periods a record bears on.
    scopes: Callable[[Any], Iterable[Scope]]
    # The fields that matter. None listed means any.
    fields: tuple[str, ...] = ()
    # Whether a new record prices anything by itself.
    when_added: bool = True


def _after(day: date | None) -> date:
    """A bill covers the days before its own."""
    return day + DAY if day else date.min


def _of_account(first_bill_date: Callable[[Any], date]) -> Callable[[Any], list[Scope]]:
    return lambda record: [{"account_id": record.account_id, "first_bill_date": first_bill_date(record)}]


def _route(route: Route) -> list[Scope]:
    first = _after(route.effective_date)
    return [{"account_id": route.account_id, "end_office": route.end_office.clli, "first_bill_date": first}]


def _office(office: EndOffice) -> list[Scope]:
    routed = Route.objects.filter(far_end=office).values_list("end_office__clli", flat=True)
    return [{"end_office": clli} for clli in {office.clli, *routed}]


WATCHED: dict[type[Model], Watched] = {
    Rate: Watched("Rate", lambda x: [{"tariff_id": x.tariff_id, "first_bill_date": _after(x.effective_date)}]),
    Provision: Watched("Tariff", lambda x: [{"tariff_id": x.tariff_id, "first_bill_date": x.effective_date}]),
    Tariff: Watched("Tariff", lambda x: [{"tariff_id": x.pk}], ("extends_id",), when_added=False),
    Factor: Watched("Factor", _of_account(lambda x: min(_after(x.received_date), x.adjusts_from_date or date.max))),
    Verification: Watched(
        "Factor", _of_account(lambda x: _after(x.requested_date)), ("kind", "requested_date", "satisfied_date")
    ),
    Purchase: Watched(
        "Purchase",
        lambda x: [{"carrier_id": x.carrier_id, "first_bill_date": x.month}],
        ("carrier_id", "month", "amount"),
    ),
    Contract: Watched("Contract", _of_account(lambda x: x.start_date)),
    ContractRates: Watched("Contract rates", _of_account(lambda x: _after(x.start_date))),
    TariffChange: Watched("Tariff change", _of_account(lambda x: _after(x.effective_date))),
    Account: Watched(
        "Account",
        lambda x: [{"account_id": x.pk}],
        ("state", "prefer_measured_piu", *TariffIds._fields),
        when_added=False,
    ),
    Route: Watched("Route", _route),
    EndOffice: Watched("End office", _office),
    TaxRate: Watched("Tax", lambda x: [{"first_bill_date": x.effective_date}]),
    TaxExemption: Watched("Tax", _of_account(lambda x: x.from_date)),
}


def connect() -> None:
    for model in WATCHED:
        pre_save.connect(_before_change, model)
        post_save.connect(_added, model)
        pre_delete.connect(_removed, model)


def _before_change(sender: type[Model], instance: Model, **_: Any) -> None:
    if instance.pk and (stored := sender._base_manager.filter(pk=instance.pk).first()):
        names = WATCHED[sender].fields or [field.attname for field in sender._meta.concrete_fields]
        if any(getattr(stored, name) != getattr(instance, name) for name in names):
            _note("changed", stored, instance)


def _added(sender: type[Model], instance: Model, created: bool, **_: Any) -> None:
    # An account's first tariff of each role goes on record as it always was.
    if created and WATCHED[sender].when_added and getattr(instance, "effective_date", None) != date.min:
        _note("added", instance)


def _removed(sender: type[Model], instance: Model, **_: Any) -> None:
    _note("removed", instance)


def _note(verb: str, *versions: Model) -> None:
    watched = WATCHED[type(versions[-1])]
    scopes = [scope for version in versions for scope in watched.scopes(version)]
    for scope in {tuple(scope.items()): scope for scope in scopes}.values():
        PriceChange.objects.create(cause=f"{watched.noun} {verb}: {versions[-1]}"[:300], **scope)
