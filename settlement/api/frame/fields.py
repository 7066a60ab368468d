"""Exact figures as strings, and related records by the names that people use for them."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Model, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import Account, Carrier, EndOffice
from settlement.ledger.models import Invoice
from settlement.ledger.models.invoices import invoice_name
from settlement.web.forms import read_percent
from tariffs.engine.money import plain
from tariffs.models import Tariff

YEARS = range(1900, 2200)


class Money(serializers.DecimalField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "max_digits": 15, "decimal_places": 2})


class Exact(serializers.DecimalField):
    """A rate, quantity or percentage, with the digits it has and no others."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.pop("model_field", None)
        super().__init__(**{**kwargs, "max_digits": 22, "decimal_places": 10})

    def to_internal_value(self, data: Any) -> Decimal:
        return Decimal(plain(super().to_internal_value(data)))

    def to_representation(self, value: Any) -> str:
        return plain(value)


class Percent(Exact):
    """From 0 to 100. 40 and 40% are the same, and a bare 0.4 is refused."""

    def to_internal_value(self, data: Any) -> Decimal:
        return read_percent(str(data))


class Share(Percent):
    """The figure on file can be sent back as it was given, even if it is 0.4."""

    def to_internal_value(self, data: Any) -> Decimal:
        stored = getattr(getattr(self.parent, "instance", None), str(self.source), None)
        return stored if stored is not None and str(data) == plain(stored) else super().to_internal_value(data)


class Day(serializers.DateField):
    """A date near enough to ours that periods and terms can be counted from it."""

    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if day.year not in YEARS:
            raise serializers.ValidationError(f"Give a date from {YEARS[0]} through {YEARS[-1]}.")
        return day


class PastDay(Day):
    def to_internal_value(self, value: Any) -> date:
        if (day := super().to_internal_value(value)) > timezone.localdate():
            raise serializers.ValidationError("Give today or an earlier day.")
        return day


@extend_schema_field(str)
class Named(serializers.SlugRelatedField):
    """A related record by its name. To a carrier, another carrier's record is one that does not exist."""

    model: type[Model]
    key: str
    carrier_path: str | None = None

    def __init__(self, **kwargs: Any) -> None:
        if not kwargs.get("read_only"):
            kwargs.setdefault("queryset", self.model._default_manager.all())
        missing = f"There is no {self.model._meta.verbose_name} '{{value}}'."
        super().__init__(slug_field=self.key, error_messages={"does_not_exist": missing}, **kwargs)

    def get_queryset(self) -> QuerySet[Any]:
        records: Any = super().get_queryset()
        carrier_id = self.context["request"].user.carrier_id
        return records.filter(**{self.carrier_path: carrier_id}) if carrier_id and self.carrier_path else records

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class Ban(Named):
    model, key, carrier_path = Account, "ban", "carrier"


class CarrierName(Named):
    model, key, carrier_path = Carrier, "name", "pk"


class TariffCode(Named):
    model, key = Tariff, "code"


class Clli(Named):
    model, key = EndOffice, "clli"


class InvoiceNumber(Named):
    model, key, carrier_path = Invoice, "number", "account__carrier"

    def use_pk_only_optimization(self) -> bool:
        return True

    def to_representation(self, obj: Any) -> str:
        return invoice_name(obj.pk)


NAMED: dict[type[Model], type[Named]] = {
    field.model: field for field in (Ban, CarrierName, TariffCode, Clli, InvoiceNumber)
}
