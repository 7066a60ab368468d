"""The base of every model's serializer."""

from copy import copy
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import DateField, Model
from rest_framework import serializers

from recordkeeping.fields import ExactField, MoneyField
from settlement.api.frame.fields import NAMED, Day, Exact, Money, Share
from settlement.api.frame.wire import by_field
from settlement.web.forms import is_share


class RecordSerializer(serializers.ModelSerializer):
    """Fields are named as the columns of input files are: `received` stands for the model's `received_date`.

    An account is its BAN, a carrier its name, a tariff its code, an end office its CLLI and an invoice its number.
    """

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DateField: Day,
        ExactField: Exact,
        MoneyField: Money,
    }

    def get_extra_kwargs(self) -> dict[str, Any]:
        extra = super().get_extra_kwargs()
        for name in self.Meta.fields:
            if not hasattr(self.Meta.model, name) and hasattr(self.Meta.model, f"{name}_date"):
                extra.setdefault(name, {}).setdefault("source", f"{name}_date")
        return extra

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        field, kwargs = super().build_standard_field(field_name, model_field)
        # A factor's columns have been read as a file's by now.
        return Share if is_share(model_field) and field_name != "percent" else field, kwargs

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        field, kwargs = super().build_relational_field(field_name, relation_info)
        return NAMED.get(relation_info.related_model, field), kwargs

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}

    def get_validators(self) -> list[Any]:
        """None, as the model checks its own constraints in `cleaned`."""
        return []

    def changed(self, values: dict[str, Any]) -> Any:
        """The record as these values would leave it, unsaved."""
        model: Any = self.Meta.model
        record = copy(self.instance) if self.instance else model()
        for name, value in values.items():
            setattr(record, name, value)
        return record

    def cleaned(self, values: dict[str, Any]) -> Any:
        """The same, once the model has checked it."""
        record = self.changed(values)
        try:
            record.full_clean(exclude=[field.name for field in record._meta.fields if not field.editable])
        except ValidationError as error:
            names = {str(field.source): name for name, field in self.fields.items()}
            raise serializers.ValidationError(by_field(error, names)) from error
        return record

    def create(self, validated_data: dict[str, Any]) -> Model:
        record = self.cleaned(validated_data)
        record.save()
        return record

    def update(self, instance: Model, validated_data: dict[str, Any]) -> Model:
        return self.create(validated_data)
