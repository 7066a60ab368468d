"""Billing accounts, with their CICs and contracts. The cards on an account's page are in `account_panels`."""

from itertools import pairwise
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import IS_POPUP_VAR
from django.db.models import DateField, Q, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import path
from django.utils import timezone

from accounts.models import Account, Cic, Contract
from accounts.operations.cics import remove_cic
from accounts.operations.tariff_changes import save_account
from accounts.queries.reporting import overdue_quarters
from settlement.billing.schedule import last_bill_date_of_each
from settlement.ledger.queries.history import position_on
from settlement.ledger.queries.standing import balance_of_each
from settlement.reports.attention import report_missing
from settlement.staff import cells
from settlement.staff.actions import toolbar
from settlement.staff.base import WIDGETS, StaffAdmin, StaffInline
from settlement.staff.filters import ConditionFilter
from settlement.staff.menu import Menu, Section
from settlement.staff.panels import panels_of
from settlement.usage.operations.suspense import follow_accounts, notes_of_moves
from tariffs.engine.receivables.ageing import age


class Standing(ConditionFilter):
    title = parameter_name = "standing"
    conditions = {
        "in-service": ("In service", lambda rows, today: rows.filter(Q(stop_date=None) | Q(stop_date__gt=today))),
        "stopped": ("Stopped", lambda rows, today: rows.filter(stop_date__lte=today)),
        "owing": ("Owes money", lambda rows, today: rows.filter(balance__gt=0)),
        "in-credit": ("In credit", lambda rows, today: rows.filter(balance__lt=0)),
        "no-report": ("Usage report not in", lambda rows, today: rows.filter(report_missing(today))),
        "factors-overdue": (
            "Factors overdue",
            lambda rows, today: rows.filter(pk__among=[each.account.pk for each in overdue_quarters(today)]),
        ),
    }


class CicForms(StaffInline.formset):  # type: ignore[name-defined]
    def clean(self) -> None:
        super().clean()
        kept = [form.instance for form in self.forms if form.is_valid() and form not in self.deleted_forms]
        codes = [cic.code for cic in kept if cic.code and not cic.stop_date]
        if len(codes) > len(set(codes)):
            raise forms.ValidationError("A CIC is listed twice.")


class CicInline(StaffInline):
    model = Cic
    formset = CicForms


class ContractForms(StaffInline.formset):  # type: ignore[name-defined]
    def clean(self) -> None:
        super().clean()
        kept = [form.instance for form in self.forms if form.is_valid() and form not in self.deleted_forms]
        terms = sorted((each.start_date, each.end_date) for each in kept if each.start_date)
        if any(later[0] <= earlier[1] for earlier, later in pairwise(terms)):
            raise forms.ValidationError("Two contracts overlap. End one before the next starts.")


class ContractInline(StaffInline):
    model = Contract
    formset = ContractForms


class AccountEditForm(forms.ModelForm):
    effective = forms.DateField(
        label="Changes take effect on",
        required=False,
        help_text="For a change of tariffs or CICs. Left empty, periods that have been billed keep the old ones.",
        **WIDGETS[DateField],
    )


@admin.register(Account)
class AccountAdmin(StaffAdmin):
    menu = Menu(Section.HOME, "account_balance_wallet", 90)
    list_display = ("ban", "carrier", "tariff", "bill_day", "start_date", "stop_date", "last_bill", "balance")
    list_filter = (Standing, "carrier", "tariff", "start_date")
    search_fields = ("ban", "carrier__name", "=cics__code")
    search_help_text = "BAN, carrier or CIC"
    export_fields = ("interstate_tariff", "ilec_tariff", "local_tariff", "state", "email", "address")
    form = AccountEditForm
    inlines = (CicInline, ContractInline)
    ordering = ("ban",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Account]:
        return super().get_queryset(request).annotate(last_bill=last_bill_date_of_each(), balance=balance_of_each())

    def get_urls(self) -> list[Any]:
        edit = path("<path:object_id>/edit/", self.admin_site.admin_view(self.edit_view), name="accounts_account_edit")
        return [edit, *super().get_urls()]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """The account's own page is for reading. A form that is sent to it is still saved."""
        if request.method == "POST" or IS_POPUP_VAR in request.GET:
            return self.edit_view(request, object_id)
        account: Any = self._record(request, object_id)
        today = timezone.localdate()
        context = {
            "title": account.ban,
            "opts": self.opts,
            "original": account,
            "carrier_url": cells.record_url(account.carrier),
            "stopped": account.stop_date and account.stop_date <= today,
            "ageing": age(position_on(account), today),
            "may_edit": self.has_change_permission(request, account),
            "toolbar": toolbar(request, Account, account),
            "panels": panels_of(request, Account, account),
        }
        return TemplateResponse(request, "admin/account.html", self.admin_site.each_context(request) | context)

    def edit_view(self, request: HttpRequest, object_id: str) -> HttpResponse:
        return self.changeform_view(request, object_id, "", {"form_only": True})

    def response_post_save_change(self, request: HttpRequest, obj: Account) -> HttpResponseRedirect:
        return HttpResponseRedirect(cells.record_url(obj))

    @admin.display(ordering="balance")
    def balance(self, account: Any) -> Any:
        return cells.money(account.balance)

    @admin.display(description="last bill", ordering="last_bill")
    def last_bill(self, account: Any) -> Any:
        return account.last_bill

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        # Another carrier would see the old one's invoices, and another bill day would recut periods already billed.
        return ("carrier", "bill_day") if obj and obj.billed_until() else ()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.invoices.exists())

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        names = [field.name for field in self.opts.fields if field.editable and not field.primary_key]
        after_tariffs = names.index("state")
        return [*names[:after_tariffs], *(["effective"] if obj else []), *names[after_tariffs:]]

    def save_model(self, request: HttpRequest, obj: Account, form: Any, change: bool) -> None:
        for note in save_account(obj, form.cleaned_data.get("effective")):
            messages.info(request, note)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        if formset.model is not Cic:
            return super().save_formset(request, form, formset, change)
        effective, kept = form.cleaned_data.get("effective"), formset.save(commit=False)
        for cic in formset.deleted_objects:
            remove_cic(cic, effective)
        for cic in kept:
            if effective and not (cic.pk or cic.start_date or cic.stop_date):
                cic.start_date = effective
            cic.save()
        return None

    def changeform_view(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().changeform_view(request, *args, **kwargs)
        # Once the save is committed: a load takes its lock before any account's, and so must this.
        for note in notes_of_moves(follow_accounts()) if request.method == "POST" else ():
            messages.success(request, note)
        return response
