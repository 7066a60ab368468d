"""The company that sends the bills."""

from typing import Any

from rest_framework import mixins

from accounts.models import Company
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ScopedViewSet
from settlement.web.roles import Role

REVIEW = ("review", "review_percent")


class CompanySerializer(RecordSerializer):
    class Meta:
        model = Company
        fields = (*Company.PRINTED, "first_invoice_number", *REVIEW)

    def to_representation(self, instance: Company) -> dict[str, Any]:
        """How bills are reviewed is no business of a carrier's."""
        hidden = REVIEW if self.context["request"].user.carrier_id else ()
        return {name: value for name, value in super().to_representation(instance).items() if name not in hidden}


class TheCompany(mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ScopedViewSet):
    """The name, addresses and payment details that invoices print."""

    serializer_class = CompanySerializer
    carrier_actions = ("retrieve",)
    write_role = Role.ADMIN

    def get_object(self) -> Company:
        return Company.current()


company = TheCompany.as_view({"get": "retrieve", "put": "update", "patch": "partial_update"})
