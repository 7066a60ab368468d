"""Carriers, and what they buy that is billed elsewhere."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from accounts.models import Account, Carrier, Purchase
from settlement.ledger.models import Invoice
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel

ACCOUNTS_SHOWN = 20


@admin.register(Carrier)
class CarrierAdmin(StaffAdmin):
    menu = Menu(Section.CARRIERS, "domain", 20)
    list_display = ("name", "account_count")
    search_fields = ("name",)
    ordering = ("name",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Carrier]:
        return super().get_queryset(request).annotate(account_count=Count("accounts"))

    @admin.display(description="accounts", ordering="account_count")
    def account_count(self, carrier: Any) -> Any:
        return cells.number(carrier.account_count)


@panel(Carrier, order=10)
def accounts(request: HttpRequest, carrier: Carrier) -> Panel:
    shown = carrier.accounts.select_related("tariff")[:ACCOUNTS_SHOWN]
    return Panel(
        "Accounts",
        header=("BAN", "Tariff", "Bill day", "Since"),
        rows=[(cells.record_link(each), each.tariff, each.bill_day, each.start_date) for each in shown],
        empty="It has no accounts yet.",
        links=[
            ("All accounts", cells.list_url(Account, carrier__id__exact=carrier.pk)),
            ("Invoices", cells.list_url(Invoice, account__carrier__id__exact=carrier.pk)),
            ("Purchases", cells.list_url(Purchase, carrier__id__exact=carrier.pk)),
        ],
    )


@admin.register(Purchase)
class PurchaseAdmin(StaffAdmin):
    menu = Menu(Section.CARRIERS, "shopping_cart", 60)
    list_display = ("month_name", "carrier", "amount", "upload")
    list_filter = ("carrier", "month")
    search_fields = ("carrier__name",)

    @admin.display(description="month", ordering="month")
    def month_name(self, purchase: Purchase) -> str:
        return f"{purchase.month:%B %Y}"
