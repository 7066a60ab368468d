"""Billing accounts, with the factors in force and a preview of the next bill."""

from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account
from accounts.models.tariff_changes import ROLES
from accounts.operations.cics import add_cic, remove_other_cics
from accounts.operations.tariff_changes import save_account
from accounts.queries.factors import in_force, outlook
from accounts.queries.reporting import overdue_quarters
from accounts.validators import validate_cic
from settlement.api.carrier_rates import AccountRates
from settlement.api.frame.fields import Day, Exact, Percent
from settlement.api.frame.files import gives_file
from settlement.api.frame.filters import Condition, FilterSet, by_carrier
from settlement.api.frame.routing import ByAnyName
from settlement.api.frame.serializers import RecordSerializer
from settlement.api.frame.views import READ, EditViewSet
from settlement.api.invoices import InvoiceShape
from settlement.api.price_sheets import AccountPrices
from settlement.billing.bill import Bill
from settlement.billing.preview import next_plan
from settlement.billing.purchases import discount_for
from settlement.billing.schedule import next_bill_date
from settlement.documents.data import heading_data, line_data
from settlement.documents.formats import CONTENT_TYPES, render
from settlement.jobs.runs.due import bill_due
from settlement.reports.attention import report_missing
from settlement.usage.operations.suspense import release_suspense
from settlement.web.downloads import attachment
from tariffs.engine.lines import Hold
from tariffs.engine.traffic import Direction


class Cics(serializers.ListField):
    child = serializers.CharField(validators=[validate_cic])

    def to_representation(self, data: Any) -> list[str]:
        return data.instance.cics_held()


class AccountSerializer(RecordSerializer):
    cics = Cics(required=False, max_length=100)
    effective = Day(
        required=False,
        write_only=True,
        help_text="For a change of tariffs or CICs. Without it, what is billed stays.",
    )

    class Meta:
        model = Account
        fields = [
            *("account", "carrier", "cics", "tariff", "interstate_tariff", "ilec_tariff", "local_tariff", "state"),
            *("bill_day", "start", "stop", "email", "address", "prefer_measured_piu"),
            *("usage_wait_days", "needs_approval", "acna", "effective"),
        ]
        extra_kwargs = {"account": {"source": "ban"}}

    @transaction.atomic
    def create(self, validated_data: dict[str, Any]) -> Any:
        codes = validated_data.pop("cics", None)
        effective = validated_data.pop("effective", None)
        account = self.cleaned(validated_data)
        save_account(account, effective)
        if codes is not None:
            remove_other_cics(account, codes, effective)
            for code in codes:
                add_cic(account, code, effective)
        return account


class AppliedSerializer(serializers.Serializer):
    percent = Exact()
    source: Any = serializers.CharField(help_text="Reported, agreed, formula or default.")
    reason = serializers.CharField()
    section = serializers.CharField()


class InForceSerializer(serializers.Serializer):
    bill_date = serializers.DateField()
    piu = serializers.DictField(source="pius", child=AppliedSerializer(), help_text="By the traffic it is for.")
    plu = serializers.DictField(source="plus", child=AppliedSerializer(), help_text="By the traffic it is for.")
    pvu = AppliedSerializer(allow_null=True)
    terminating_pvu = AppliedSerializer(allow_null=True, help_text="Where the tariff has one, and it is not `pvu`.")
    pvu_problem = serializers.CharField(help_text="Why there is no PVU, if a bill would need one.")


class BillDateQuery(serializers.Serializer):
    bill_date = Day(required=False, help_text="Left out, it is the next bill's.")


class OutlookQuery(serializers.Serializer):
    pvu_c = Percent(required=False, help_text="Left out, the PVU-C on file.")
    applies_to = serializers.ChoiceField(["all", *Direction], required=False, help_text="That PVU-C's direction.")


class DiscountShape(serializers.Serializer):
    bill_date = serializers.DateField()
    discount = serializers.DictField(
        allow_null=True, help_text="Has `window`, `average`, `tier` and `next_tier`. Null with no contract."
    )


class PreviewShape(serializers.Serializer):
    held = serializers.CharField(allow_null=True, help_text="What the bill lacks.")
    warnings = serializers.ListField(child=serializers.CharField())
    invoice = InvoiceShape(allow_null=True)


class AccountFilter(FilterSet):
    carrier = by_carrier("carrier")
    cic = filters.CharFilter("cics__code")
    standing = Condition(
        {
            "in-service": lambda rows, today: rows.exclude(stop_date__lte=today),
            "stopped": lambda rows, today: rows.filter(stop_date__lte=today),
            "bill-due": lambda rows, today: rows.filter(bill_due(today)),
            "no-report": lambda rows, today: rows.filter(report_missing(today)),
            "factors-overdue": lambda rows, today: rows.filter(
                pk__among=[q.account.pk for q in overdue_quarters(today)]
            ),
        }
    )

    class Meta:
        model = Account
        fields = ["tariff", "state", "bill_day"]


class Accounts(ByAnyName, AccountPrices, AccountRates, EditViewSet):
    """Billing accounts, by BAN."""

    queryset = Account.objects.select_related("carrier", *ROLES).prefetch_related("cics")
    serializer_class = AccountSerializer
    filterset_class = AccountFilter
    search_fields = ["ban", "carrier__name"]
    lookup_field = "ban"
    carrier_actions = (*READ, "factors", "outlook", "rates", "rates_xlsx")
    carrier_path = "carrier"

    def perform_create(self, serializer: Any) -> None:
        serializer.save()
        release_suspense()

    def perform_update(self, serializer: Any) -> None:
        self.perform_create(serializer)

    @extend_schema(parameters=[BillDateQuery], responses=InForceSerializer)
    @action(detail=True)
    def factors(self, request: Request, ban: str) -> Response:
        """The factors in force, and where each came from. A PIU measured from usage shows on the bill only."""
        bill = self._bill()
        return Response(InForceSerializer(in_force(bill.account, bill.bill_date)).data)

    @extend_schema(parameters=[OutlookQuery], responses=InForceSerializer)
    @action(detail=True)
    def outlook(self, request: Request, ban: str) -> Response:
        """The first bill that a filing today would apply to, and the PVU that would result. Nothing is stored."""
        return Response(InForceSerializer(outlook(self.get_object(), self.today, **self.given(OutlookQuery))).data)

    @extend_schema(parameters=[BillDateQuery], responses=DiscountShape)
    @action(detail=True)
    def discount(self, request: Request, ban: str) -> Response:
        """The purchases that a contract's discount rests on, the tier that they reach, and the next one."""
        bill = self._bill()
        earned = discount_for(bill)
        facts = earned and {
            **earned.facts(),
            "next_tier": earned.next_tier and earned.next_tier.model_dump(mode="json"),
        }
        return Response({"bill_date": bill.bill_date, "discount": facts})

    @extend_schema(responses=PreviewShape)
    @action(detail=True)
    def preview(self, request: Request, ban: str) -> Response:
        """The next bill, from what is on file now. Nothing is stored."""
        try:
            plan = next_plan(self.get_object(), self.today)
        except Hold as hold:
            return Response({"held": str(hold), "warnings": [], "invoice": None})
        invoice = {**heading_data(plan.invoice()), "lines": [line_data(line) for line in plan.invoice_lines()]}
        return Response(
            {"held": None, "warnings": [each.message for each in plan.charges.warnings], "invoice": invoice}
        )

    @gives_file(CONTENT_TYPES["pdf"])
    @action(detail=True, url_path="preview/pdf")
    def preview_pdf(self, request: Request, ban: str) -> HttpResponse:
        """The same preview as it would be printed."""
        plan = next_plan(self.get_object(), self.today)
        return attachment(*render(plan.invoice(), "pdf", plan.invoice_lines()))

    def _bill(self) -> Bill:
        account = self.get_object()
        bill_date = self.given(BillDateQuery).get("bill_date") or next_bill_date(account, self.today)
        return Bill(account, bill_date, self.today)
