"""Taxes, exemptions and the legal maximum for late charges."""

from django.contrib import admin

from settlement.ledger.models import LateChargeMaximum, TaxExemption, TaxRate
from settlement.staff.base import StaffAdmin
from settlement.staff.menu import Menu, Section


@admin.register(TaxRate)
class TaxRateAdmin(StaffAdmin):
    menu = Menu(Section.MONEY, "percent", 80)
    list_display = ("name", "state", "applies_to", "effective_date", "percent", "flat_amount")
    list_filter = ("applies_to", "effective_date")
    search_fields = ("name",)


@admin.register(TaxExemption)
class TaxExemptionAdmin(StaffAdmin):
    menu = Menu(Section.MONEY, "verified", 82)
    list_display = ("__str__", "account", "certificate", "from_date", "through_date")
    list_filter = ("account__carrier", "account")
    search_fields = ("account__ban", "tax", "certificate")
    autocomplete_fields = ("account",)


@admin.register(LateChargeMaximum)
class LateChargeMaximumAdmin(StaffAdmin):
    menu = Menu(Section.MONEY, "balance", 84)
    list_display = ("effective_date", "state", "yearly_percent", "authority")
    search_fields = ("state", "authority")
