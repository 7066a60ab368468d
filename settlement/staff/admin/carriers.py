"""Carriers and what they buy elsewhere."""

from django.contrib import admin

from accounts.models import Carrier, Purchase
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section


@admin.register(Carrier)
class CarrierAdmin(StaffAdmin):
    menu = Menu(Section.CARRIERS, "domain", 20)
    list_display = ("name",)
    search_fields = ("name",)


@admin.register(Purchase)
class PurchaseAdmin(StaffAdmin):
    menu = Menu(Section.CARRIERS, "shopping_cart", 60)
    list_display = ("month", "carrier", "amount", "upload")
    list_filter = ("carrier", "month")
    search_fields = ("carrier__name",)
