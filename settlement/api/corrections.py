"""The routes under an invoice that correct it. Each gives the new document."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from settlement.api.frame.fields import Money
from settlement.api.frame.views import ReadViewSet
from settlement.billing.voids import preview_rebill
from settlement.jobs.ledger import corrections
from settlement.ledger.operations.goodwill import mark_credit_note
from settlement.ledger.queries.invoices import lines_numbered
from settlement.web.roles import Role


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=4000)


class VoidSerializer(ReasonSerializer):
    forfeit = serializers.BooleanField(default=False, help_text="Needed if its charges will be past the time limit.")


class TariffChoiceSerializer(serializers.Serializer):
    keep_tariffs = serializers.BooleanField(
        default=False, help_text="Keep its period's tariffs, though the account has since had others with no date."
    )


class RebillSerializer(ReasonSerializer, TariffChoiceSerializer):
    expected_total = Money(required=False, help_text="From the preview. A rebill for any other total is refused.")


class GoodwillSerializer(serializers.Serializer):
    goodwill = serializers.BooleanField(help_text="Goodwill never counts toward a decrease in the invoice.")


class CreditNoteSerializer(ReasonSerializer):
    amount = Money()
    goodwill = serializers.BooleanField(default=False, help_text="It will not count toward a later decrease.")
    lines = serializers.ListField(
        child=serializers.IntegerField(min_value=1), default=list, max_length=10_000, help_text="What it is for."
    )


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

    @extend_schema(parameters=[TariffChoiceSerializer], responses=RebillPreviewShape)
    @action(detail=True, url_path="rebill-preview", read_role=Role.BILLING)
    def rebill_preview(self, request: Request, number: str) -> Response:
        """What a rebill would change. Nothing is stored."""
        keep = self.given(TariffChoiceSerializer)["keep_tariffs"]
        return Response(RebillPreviewShape(preview_rebill(self.get_object(), self.today, new_tariffs=not keep)).data)

    @extend_schema(request=RebillSerializer)
    @action(detail=True, methods=["post"])
    def rebill(self, request: Request, number: str) -> Response:
        """Void it, and issue it again from what is now on file."""
        invoice, values = self.get_object(), self.given(RebillSerializer)
        new_tariffs = not values.pop("keep_tariffs")
        return self.answer(corrections.rebill(invoice, self.today, **values, new_tariffs=new_tariffs))

    @extend_schema(request=CreditNoteSerializer)
    @action(detail=True, methods=["post"])
    def credit(self, request: Request, number: str) -> Response:
        """Issue a credit note on it."""
        invoice, values = self.get_object(), self.given(CreditNoteSerializer)
        values["lines"] = lines_numbered(invoice, values["lines"])
        return self.answer(corrections.credit(invoice, self.today, **values))

    @extend_schema(request=GoodwillSerializer, responses=GoodwillSerializer)
    @action(detail=True, methods=["post"])
    def goodwill(self, request: Request, number: str) -> Response:
        """Say whether a credit note is goodwill. The next bill puts right what that changes."""
        note, values = self.get_object(), self.given(GoodwillSerializer)
        mark_credit_note(note, **values)
        return Response(values)

    @extend_schema(request=WaiverSerializer)
    @action(detail=True, methods=["post"])
    def waive(self, request: Request, number: str) -> Response:
        """Issue a credit note for one of its late charges."""
        invoice, values = self.get_object(), self.given(WaiverSerializer)
        made = corrections.waive(lines_numbered(invoice, [values["line"]])[0], self.today, values["reason"])
        return self.answer(made)
