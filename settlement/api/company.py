"""The company that sends the bills."""

from rest_framework import mixins

from accounts.models import Company
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import ScopedViewSet
from settlement.web.roles import Role


class CompanySerializer(RecordSerializer):
    class Meta:
        model = Company
        fields = (*Company.PRINTED, "first_invoice_number")


class TheCompany(mixins.RetrieveModelMixin, mixins.UpdateModelMixin, ScopedViewSet):
    """The name, addresses and payment details that invoices print."""

    serializer_class = CompanySerializer
    carrier_actions = ("retrieve",)
    write_role = Role.ADMIN

    def get_object(self) -> Company:
        return Company.current()


company = TheCompany.as_view({"get": "retrieve", "put": "update", "patch": "partial_update"})
