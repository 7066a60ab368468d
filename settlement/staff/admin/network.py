"""End offices, and the routes between them."""

from typing import Any

from django.contrib import admin

from accounts.models import EndOffice, Route
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section


@admin.register(EndOffice)
class EndOfficeAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "cell_tower", 40)
    list_display = ("clli", "name", "v", "h")
    search_fields = ("clli", "name")


@admin.register(Route)
class RouteAdmin(StaffAdmin):
    menu = Menu(Section.TARIFFS, "route", 45)
    list_display = ("end_office", "routing", "account", "far_end", "whole_miles", "billing_percent", "effective_date")
    list_filter = ("routing", "account")
    search_fields = ("end_office__clli", "far_end__clli", "account__ban")
    autocomplete_fields = ("account",)

    @admin.display(description="miles")
    def whole_miles(self, route: Route) -> Any:
        return cells.number(route.whole_miles)
