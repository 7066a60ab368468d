"""The routes under an invoice that correct it. Each gives the new document."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from recordkeeping.errors import Refusal
from settlement.api.frame.fields import Money
from settlement.api.frame.views import ReadViewSet
from settlement.billing.voids import preview_rebill
from settlement.jobs.ledger import corrections
from settlement.web.roles import Role


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=4000)


class VoidSerializer(ReasonSerializer):
    forfeit = serializers.BooleanField(default=False, help_text="Needed if its charges will be past the time limit.")


class RebillSerializer(ReasonSerializer):
    expected_total = Money(required=False, help_text="From the preview. A rebill for any other total is refused.")


class CreditNoteSerializer(ReasonSerializer):
    amount = Money()


class WaiverSerializer(ReasonSerializer):
    line = serializers.IntegerField(min_value=1, help_text="The late charge's number on the invoice.")


class RebillChangeShape(serializers.Serializer):
    description = serializers.CharField()
    before = Money()
    after = Money()
    difference = Money()


class RebillPreviewShape(serializers.Serializer):
    total = RebillChangeShape()
    changes = RebillChangeShape(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class Corrections(ReadViewSet):
    @extend_schema(request=VoidSerializer)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, number: str) -> Response:
        """Cancel it. What it billed goes on the next bill."""
        made = corrections.void(self.get_object(), self.today, **self.given(VoidSerializer))
        return self.answer(made)

    @extend_schema(responses=RebillPreviewShape)
    @action(detail=True, url_path="rebill-preview", read_role=Role.BILLING)
    def rebill_preview(self, request: Request, number: str) -> Response:
        """What a rebill would change. Nothing is stored."""
        return Response(RebillPreviewShape(preview_rebill(self.get_object(), self.today)).data)

    @extend_schema(request=RebillSerializer)
    @action(detail=True, methods=["post"])
    def rebill(self, request: Request, number: str) -> Response:
        """Void it, and issue it again from what is now on file."""
        made = corrections.rebill(self.get_object(), self.today, **self.given(RebillSerializer))
        return self.answer(made)

    @extend_schema(request=CreditNoteSerializer)
    @action(detail=True, methods=["post"])
    def credit(self, request: Request, number: str) -> Response:
        """Issue a credit note on it."""
        made = corrections.credit(self.get_object(), self.today, **self.given(CreditNoteSerializer))
        return self.answer(made)

    @extend_schema(request=WaiverSerializer)
    @action(detail=True, methods=["post"])
    def waive(self, request: Request, number: str) -> Response:
        """Issue a credit note for one of its late charges."""
        invoice, values = self.get_object(), self.given(WaiverSerializer)
        if values["line"] > invoice.line_count:
            raise Refusal(f"Invoice {invoice} has no line {values['line']}.")
        made = corrections.waive(invoice.lines.get(position=values["line"]), self.today, values["reason"])
        return self.answer(made)
