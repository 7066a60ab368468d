"""Fields that give the same digits on PostgreSQL and on SQLite, which keeps decimals as floats."""

from decimal import Decimal, InvalidOperation
from enum import StrEnum
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models


class MoneyField(models.DecimalField):
    """Dollars, stored as whole cents. `Sum` works; other arithmetic in SQL needs `output_field=MoneyField()`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_digits": 15, "decimal_places": 2})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        del kwargs["max_digits"], kwargs["decimal_places"]
        return name, path, args, kwargs

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if value is None or hasattr(value, "as_sql"):
            return value
        cents = _exact(value) * 100
        if cents != int(cents):
            raise ValueError(f"{value} is not a whole number of cents")
        return int(cents)

    def from_db_value(self, value: int | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(int(value)).scaleb(-2)


class ExactField(models.Field):
    """A rate, quantity or percentage, stored as text. SQL can test it for equality, but not order or add it."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def to_python(self, value: Any) -> Decimal | None:
        try:
            return None if value is None else _exact(value)
        except (InvalidOperation, TypeError, ValueError):
            raise ValidationError("“%(value)s” is not a number.", params={"value": value}) from None

    def get_prep_value(self, value: Any) -> str | None:
        if value is None:
            return None
        text = f"{_exact(value) or Decimal(0):f}"
        return text.rstrip("0").rstrip(".") if "." in text else text

    def from_db_value(self, value: str | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.get_prep_value(self.value_from_object(obj))

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": forms.DecimalField, "max_digits": 22, "decimal_places": 10, **kwargs})


def choices_of(words: type[StrEnum]) -> list[tuple[str, str]]:
    """Choices from one of the engine's vocabularies: 'late_charge' reads 'Late charge', and '8yy' reads '8YY'."""
    return [(word.value, _label(word)) for word in words]


def _label(word: str) -> str:
    is_abbreviation = not (word[0].islower() or word.partition("_")[0].isdecimal())
    return word.upper() if is_abbreviation else word.replace("_", " ").capitalize()


def _exact(value: Any) -> Decimal:
    if isinstance(value, float):
        raise TypeError(f"{value} is a float; give a Decimal or text")
    number = Decimal(value)
    if not number.is_finite():
        raise ValueError(f"{value} is not a number")
    return number
