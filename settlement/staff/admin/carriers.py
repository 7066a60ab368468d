"""Carriers, and what they buy that is billed elsewhere."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from accounts.models import Account, Carrier, Purchase
from settlement.ledger.models import Entry, Invoice
from settlement.ledger.queries.standing import balance_of_each
from settlement.staff import cells
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import Panel, panel

ACCOUNTS_SHOWN = 20


@admin.register(Carrier)
class CarrierAdmin(StaffAdmin):
    menu = Menu(Section.HOME, "domain", 95)
    list_display = ("name", "account_count", "balance")
    search_fields = ("name",)
    ordering = ("name",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Carrier]:
        figures = {"account_count": Count("accounts"), "balance": balance_of_each("account__carrier")}
        return super().get_queryset(request).annotate(**figures)

    @admin.display(ordering="balance")
    def balance(self, carrier: Any) -> Any:
        return cells.money(carrier.balance)

    @admin.display(description="accounts", ordering="account_count")
    def account_count(self, carrier: Any) -> Any:
        return cells.number(carrier.account_count)


@panel(Carrier, order=10)
def accounts(request: HttpRequest, carrier: Carrier) -> Panel:
    shown = carrier.accounts.select_related("tariff").annotate(balance=balance_of_each())[:ACCOUNTS_SHOWN]
    return Panel(
        "Accounts",
        facts=[("Balance of all", cells.money(Entry.objects.filter(account__carrier=carrier).balance()))],
        header=("BAN", "Tariff", "Bill day", "Since", "Balance"),
        rows=[(cells.record_link(a), a.tariff, a.bill_day, a.start_date, cells.money(a.balance)) for a in shown],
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
