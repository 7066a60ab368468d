"""Carriers' factors, and the company's own."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import Factor
from accounts.operations.factors import enter_factor
from accounts.queries.narrower_factors import NARROWER_WINS, filing_warnings
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section


@admin.register(Factor)
class FactorAdmin(StaffAdmin):
    menu = Menu(Section.CARRIERS, "percent", 30)
    list_display = ("kind", "whose", "percent", "covers", "received_date", "timing")
    list_filter = ("kind", "account__carrier", "account", "received_date", "late")
    list_select_related = ("account__carrier",)
    search_fields = ("account__ban", "account__carrier__name", "kind", "trunk_group")
    export_fields = ("adjusts_from_date", "basis", "upload")
    autocomplete_fields = ("account",)

    @admin.display(description="account", ordering="account__ban")
    def whose(self, factor: Factor) -> str:
        return f"{factor.account}, {factor.account.carrier}" if factor.account else "The company's own"

    @admin.display(description="applies to")
    def covers(self, factor: Factor) -> str:
        trunk_group = factor.trunk_group and f"trunk group {factor.trunk_group}"
        return ", ".join(filter(None, (factor.get_applies_to_display(), trunk_group, factor.state)))

    @admin.display(description="late", ordering="late")
    def timing(self, factor: Factor) -> Any:
        return cells.badge("Late", "warning") if factor.late else None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("timing", "document", "upload") if obj else ()

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        said = {"help_text": NARROWER_WINS} if db_field.name == "applies_to" else {}
        return super().formfield_for_choice_field(db_field, request, **kwargs | said)

    def save_model(self, request: HttpRequest, obj: Factor, form: Any, change: bool) -> None:
        enter_factor(obj)
        for warning in filing_warnings([obj]):
            messages.warning(request, warning)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"received_date": timezone.localdate(), **super().get_changeform_initial_data(request)}
