"""One search for a carrier, BAN, CIC, invoice, check or circuit."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Money
from settlement.api.frame.views import ScopedViewSet
from settlement.api.ledger import PaymentSerializer
from settlement.api.remittances import RemittanceSerializer
from settlement.reports.search import LONGEST, search


class Sought(serializers.Serializer):
    q = serializers.CharField(max_length=LONGEST, help_text="A carrier, BAN, CIC, invoice, check or circuit.")


class FoundCarrier(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    balance = Money()


class FoundAccount(serializers.Serializer):
    account = serializers.CharField(source="ban")
    carrier = serializers.CharField()
    balance = Money()


class FoundInvoice(serializers.Serializer):
    number = serializers.CharField(source="__str__")
    kind = serializers.CharField()
    account = serializers.CharField(source="ban")
    total = Money()
    status = serializers.CharField(source="standing.status")
    unpaid = Money(source="standing.unpaid")


class FoundCircuit(serializers.Serializer):
    id = serializers.IntegerField()
    circuit = serializers.CharField(source="code")
    account = serializers.CharField()


class FoundShape(serializers.Serializer):
    carriers = FoundCarrier(many=True)
    accounts = FoundAccount(many=True)
    invoices = FoundInvoice(many=True)
    checks = RemittanceSerializer(many=True)
    payments = PaymentSerializer(many=True)
    circuits = FoundCircuit(many=True)


class Search(ScopedViewSet):
    pagination_class = None
    filter_backends: Any = ()

    @extend_schema(parameters=[Sought], responses=FoundShape)
    def find(self, request: Request) -> Response:
        """Up to 20 of each kind of record, as the staff site's search box finds them."""
        return Response(FoundShape(search(self.given(Sought)["q"], self.today)).data)


find = Search.as_view({"get": "find"})
