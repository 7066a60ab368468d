"""End offices, the routes between them, and the exchanges of each local area."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest

from accounts.models import EndOffice, Exchange, Route
from settlement.intake.exchanges import follow_exchanges
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section


@admin.register(EndOffice)
class EndOfficeAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "cell_tower", 40)
    list_display = ("clli", "name", "zone", "v", "h")
    search_fields = ("clli", "name", "zone")


@admin.register(Route)
class RouteAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "route", 45)
    list_display = (
        "end_office",
        "routing",
        "account",
        "segment",
        "far_end",
        "whole_miles",
        "billing_percent",
        "billed_terminations",
        "effective_date",
    )
    list_filter = ("routing", "account")
    search_fields = ("end_office__clli", "far_end__clli", "account__ban")
    autocomplete_fields = ("account",)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        miles = "Left empty, they come from the V and H of this end office and the far end. "
        miles += "Give them for a segment that starts elsewhere, such as at its host."
        return super().get_form(request, obj, change, help_texts={"miles": miles}, **kwargs)

    @admin.display(description="miles")
    def whole_miles(self, route: Route) -> Any:
        return cells.number(route.whole_miles)

    @admin.display(description="terminations")
    def billed_terminations(self, route: Route) -> Any:
        return cells.number(route.billed_terminations)


@admin.register(Exchange)
class ExchangeAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "dialpad", 47)
    list_display = ("__str__", "local_area")
    search_fields = ("npa", "nxx", "local_area")

    def save_model(self, request: HttpRequest, obj: Exchange, form: Any, change: bool) -> None:
        obj.save()
        self._follow(request)

    def delete_model(self, request: HttpRequest, obj: Exchange) -> None:
        obj.delete()
        self._follow(request)

    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        queryset.delete()
        self._follow(request)

    def _follow(self, request: HttpRequest) -> None:
        for note in follow_exchanges():
            messages.info(request, note)
