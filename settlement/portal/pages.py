"""The bases of every portal page."""

from abc import ABC, abstractmethod
from datetime import date
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views import generic

from accounts.models import Account, Carrier, User
from settlement.web.refusals import REFUSALS, reason


class CarrierPage(generic.View):
    """For a carrier's signed-in user. Whatever it shows comes through `own`."""

    title = ""
    # The lookup from the page's model to its carrier.
    carrier_path = "account__carrier"
    carrier: Carrier
    user: User
    today: date

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        carrier = getattr(request.user, "carrier", None)
        if carrier is None:
            return redirect_to_login(request.get_full_path(), "portal:sign-in")
        self.carrier, self.user, self.today = carrier, cast(User, request.user), timezone.localdate()
        response = super().dispatch(request, *args, **kwargs)
        add_never_cache_headers(response)
        return response

    def own(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return records.filter(**{self.carrier_path: self.carrier.pk})

    @property
    def accounts(self) -> QuerySet[Account]:
        return self.carrier.accounts.all()

    @property
    def chosen_accounts(self) -> QuerySet[Account]:
        """All of them, or the one picked in portal/parts/account_choice.html."""
        ban = self.request.GET.get("account")
        return self.accounts.filter(ban=ban) if ban else self.accounts


class ListPage(CarrierPage, generic.ListView):
    paginate_by = 50

    def get_queryset(self) -> QuerySet[Any]:
        return self.own(super().get_queryset())


class DetailPage(CarrierPage, generic.DetailView):
    def get_queryset(self) -> QuerySet[Any]:
        return self.own(super().get_queryset())


class FormPage(CarrierPage, generic.FormView, ABC):
    """A form whose `submit` calls one operation. What that refuses is shown on the form."""

    template_name = "portal/form.html"
    intro = ""
    button = "Send"

    @abstractmethod
    def submit(self, values: dict[str, Any]) -> HttpResponse:
        """Does the work, and gives the page to go to: see `done`."""

    def done(self, message: str, to: str, *args: Any) -> HttpResponse:
        messages.success(self.request, message)
        return redirect(to, *args)

    def get_form(self, form_class: Any = None) -> forms.BaseForm:
        form = super().get_form(form_class)
        for field in form.fields.values():
            if isinstance(field, AccountField):
                field.offer(self.accounts)
        return form

    def form_valid(self, form: forms.BaseForm) -> HttpResponse:
        try:
            return self.submit(form.cleaned_data)
        except ValidationError as error:
            for name, problems in error.update_error_dict({}).items():
                form.add_error(name if name in form.fields else None, ValidationError(problems))
        except REFUSALS as refusal:
            form.add_error(None, ValidationError(reason(refusal).splitlines()))
        return self.form_invalid(form)


class AccountField(forms.ModelChoiceField):
    """One of the carrier's own accounts. It has no choices until a `FormPage` offers them."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(Account.objects.none(), to_field_name="ban", empty_label="Choose an account", **kwargs)

    def offer(self, accounts: QuerySet[Account]) -> None:
        if accounts.count() == 1:
            self.empty_label = None
        self.queryset = accounts
