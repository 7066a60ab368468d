"""Open items from another system. They come in by `POST uploads/`."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from settlement.api.frame.fields import Day, Money
from settlement.api.frame.filters import FilterSet, by_carrier
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, ReadViewSet
from settlement.ledger.models import BroughtBalance
from settlement.ledger.queries.brought import unpaid_of


class BroughtBalanceSerializer(RecordSerializer):
    id = serializers.IntegerField(source="pk")
    invoice = serializers.CharField(source="old_number", help_text="The old system's number.")
    due = Day(source="due_date")
    amount = Money(source="total", help_text="What was unpaid when it was brought in. A credit is negative.")
    unpaid = serializers.SerializerMethodField()

    class Meta:
        model = BroughtBalance
        fields = ["id", "account", "invoice", "bill_date", "due", "amount", "unpaid"]

    @extend_schema_field(Money)
    def get_unpaid(self, item: BroughtBalance) -> str:
        return f"{self._unpaid[item.pk]:.2f}"

    @cached_property
    def _unpaid(self) -> dict[int, Decimal]:
        """Of the whole page, at once."""
        page: Any = self.parent.instance if self.parent else [self.instance]
        return unpaid_of(page, self.context["view"].today)


class BroughtBalanceFilter(FilterSet):
    account = filters.CharFilter("account__ban")
    carrier = by_carrier("account__carrier")


class BroughtBalances(ReadViewSet):
    """The invoices and credits that were open in the old system, with what is unpaid today."""

    queryset = BroughtBalance.objects.brought().select_related("account")
    serializer_class = BroughtBalanceSerializer
    filterset_class = BroughtBalanceFilter
    search_fields = ["old_number", "ban", "carrier_name"]
    carrier_actions = READ
