"""The factors in force, and filing new ones by form or by spreadsheet."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views import generic

from accounts.models import Account, Evidence, Factor, Upload
from accounts.queries.factors import first_bill_date, outlook
from accounts.queries.narrower_factors import NARROWER_WINS, filing_warnings
from accounts.queries.reporting import quarters
from recordkeeping.errors import Refusal
from recordkeeping.fields import choices_of
from settlement.documents.sheets import XLSX
from settlement.documents.words import long_date
from settlement.intake.downloads import blank_template
from settlement.intake.kind import Options
from settlement.intake.kinds.factors import KIND
from settlement.intake.loading import Loader
from settlement.intake.reader.problems import without_flags
from settlement.jobs.carriers.filings import file_factors, results_of, send_file
from settlement.portal.pages import CarrierPage, DetailPage, FormPage, ListPage
from settlement.web.downloads import attachment, stored_attachment
from settlement.web.forms import DocumentField, HeadingsField, PercentField, WordsField, read_percent
from tariffs.engine.access.factors import AppliesTo, FactorKind
from tariffs.engine.money import figure
from tariffs.engine.traffic import Direction
from tariffs.queries import TariffShelf

BASIS_HELP = "For example: a study of last quarter's call detail."
# How many accounts' results are spelled out on a page. The receipt has them all.
MOST_SHOWN = 10


class Factors(ListPage):
    title = "Factors"
    template_name = "portal/factors.html"
    queryset = Factor.objects.select_related("account", "document")

    def get_queryset(self) -> QuerySet[Factor]:
        return super().get_queryset().filter(account__in=self.chosen_accounts)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        standing = quarters(self.chosen_accounts, self.today)
        if len(standing) == 1:
            account = standing[0].account
            context["in_force"] = outlook(account, self.today)
        filed = [(each, first_bill_date(each.account, each.received_date)) for each in context["object_list"]]
        return {**context, "quarters": standing, "filed": filed}


class FilingForm(forms.Form):
    accounts = forms.ModelMultipleChoiceField(
        Account.objects.none(),
        to_field_name="ban",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose the accounts that these figures are for."},
    )
    pvu_c = PercentField(
        label="PVU-C, in percent",
        required=False,
        help_text="The share of last quarter's originating intrastate minutes that ended in IP format at your end.",
    )
    piu = PercentField(
        label="PIU, in percent", required=False, help_text="The share of your minutes that is interstate."
    )
    plu = PercentField(
        label="PLU, in percent",
        required=False,
        help_text="Of the minutes that the PIU leaves, the share that is local. For accounts with a local agreement.",
    )
    pvu_applies_to = forms.ChoiceField(
        label="The PVU-C is for",
        choices=[(word, f"{name} traffic") for word, name in choices_of(AppliesTo) if word != AppliesTo.TOLL_FREE],
        required=False,
    )
    applies_to = forms.ChoiceField(
        label="The PIU is for",
        choices=[(word, f"{name} traffic") for word, name in choices_of(AppliesTo)],
        help_text=NARROWER_WINS,
    )
    trunk_group = forms.CharField(max_length=40, required=False, help_text="If the PIU is for one trunk group only.")
    basis = WordsField(label="Basis for the figures", help_text=BASIS_HELP)
    document = DocumentField()

    def offer(self, accounts: QuerySet[Account], today: date) -> None:
        """Leaves out the fields that none of these accounts has a use for."""
        self.fields["accounts"].queryset = accounts  # type: ignore[attr-defined]
        if any(each.local_tariff_id for each in accounts):
            self.fields["applies_to"].label = "The PIU and PLU are for"
            self.fields["trunk_group"].help_text = "If they are for one trunk group only."
        else:
            del self.fields["plu"]
        shelf = TariffShelf()
        rules = (shelf[each.tariff_id].factor_rules(each.cycle.after(today)) for each in accounts)
        if any(each.pvu.splits(Direction.TERMINATING) for each in rules):
            self.fields["pvu_c"].help_text = "The share of last quarter's intrastate minutes in IP format at your end."
        else:
            del self.fields["pvu_applies_to"]

    def clean(self) -> None:
        values = self.cleaned_data
        if all(values.get(name, "faulty") is None for name in ("pvu_c", "piu", "plu") if name in self.fields):
            raise ValidationError(
                "Give a PVU-C, a PIU or a PLU." if "plu" in self.fields else "Give a PVU-C, a PIU or both."
            )
        chosen = values.get("accounts", ())
        if values.get("plu") is not None and chosen and not any(each.local_tariff_id for each in chosen):
            self.add_error("plu", "None of the accounts that you chose has a local agreement.")


def _reports(accounts: Iterable[Account], values: Mapping[str, Any], **fields: Any) -> list[Factor]:
    """What a filled form files."""
    scope = {name: values[name] for name in ("applies_to", "trunk_group")}
    figures = {
        FactorKind.PVU_C: {"percent": values.get("pvu_c"), "applies_to": values.get("pvu_applies_to") or AppliesTo.ALL},
        FactorKind.PIU: {"percent": values.get("piu"), **scope},
        FactorKind.PLU: {"percent": values.get("plu"), **scope},
    }
    return [
        Factor(account=account, kind=kind, **given, **fields)
        for account in accounts
        for kind, given in figures.items()
        if given["percent"] is not None and (kind != FactorKind.PLU or account.local_tariff_id)
    ]


class Outlook(CarrierPage, generic.TemplateView):
    """What the filing form shows under its figures, fetched again as they are typed."""

    template_name = "portal/parts/outlook.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        accounts = self.accounts.filter(ban__in=self.request.GET.getlist("accounts"))[:MOST_SHOWN]
        direction = self.request.GET.get("pvu_applies_to", "")
        pvu_c = (self._percent("pvu_c"), direction if direction in list(Direction) else AppliesTo.ALL)
        results = [(each, outlook(each, self.today, *pvu_c)) for each in accounts]
        return {"results": results, "warnings": filing_warnings(self._pius(accounts))}

    def _percent(self, name: str) -> Decimal | None:
        try:
            return read_percent(self.request.GET.get(name, ""))
        except ValidationError:
            return None

    def _pius(self, accounts: Iterable[Account]) -> list[Factor]:
        typed, figures = self.request.GET, {name: self._percent(name) for name in ("piu", "plu")}
        scope = {"applies_to": typed.get("applies_to"), "trunk_group": typed.get("trunk_group", "").strip().upper()}
        if scope["applies_to"] not in list(AppliesTo):
            return []
        return _reports(accounts, {**figures, **scope}, received_date=self.today)


class File(FormPage):
    title = "File your factors"
    template_name = "portal/file_factors.html"
    form_class = FilingForm
    button = "File"

    def get_form(self, form_class: Any = None) -> forms.BaseForm:
        form: Any = super().get_form(form_class)
        self.quarters = quarters(self.accounts, self.today)
        choices = self.accounts.filter(pk__in=[quarter.account.pk for quarter in self.quarters])
        form.offer(choices, self.today)
        form.initial["accounts"] = choices if len(self.quarters) == 1 else self.request.GET.getlist("account")
        return form

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        reports = _reports(values["accounts"], values, basis=values["basis"])
        file_factors(self.carrier, reports, self.today, values["document"])
        return self.done(_confirmation(reports), "portal:factors")


class SpreadsheetForm(forms.Form):
    file = forms.FileField(label="Spreadsheet", help_text="Excel, CSV or TSV.")
    basis = WordsField(label="Basis for the figures", help_text=BASIS_HELP)
    document = DocumentField()
    ignore = HeadingsField()


class FileSpreadsheet(FormPage):
    title = "File a spreadsheet"
    template_name = "portal/file_spreadsheet.html"
    form_class = SpreadsheetForm
    button = "File"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(quarters=quarters(self.accounts, self.today), **kwargs)

    def submit(self, values: dict[str, Any]) -> HttpResponse:
        loader = Loader(today=self.today, channel=Upload.Channel.PORTAL, carrier=self.carrier)
        options = Options(kind=KIND.name, ignore=values["ignore"])
        upload = send_file(loader, values["file"], options, values["basis"], values["document"])
        if upload.status == Upload.Status.REFUSED:
            raise Refusal(f"Nothing was filed.\n{without_flags(upload.summary)}")
        reports = list(Factor.objects.filter(upload=upload).select_related("account"))
        repeated = "You have already filed these figures today, so nothing changed."
        return self.done(_confirmation(reports) if reports else repeated, "portal:factors")


def _confirmation(reports: list[Factor]) -> str:
    sentences = [f"Filed{', after the deadline' if any(each.late for each in reports) else ''}."]
    for account, _, result in results_of(reports, reports[0].received_date)[:MOST_SHOWN]:
        pvu = f", with a PVU of {figure(result.pvu.percent)}%" if result.pvu else ""
        pvu += f" ({result.pvu.reason})" if result.pvu and result.pvu.source == "default" else ""
        pvu += (
            f", or {figure(result.terminating_pvu.percent)}% for terminating traffic" if result.terminating_pvu else ""
        )
        sentences.append(f"Account {account}: applies from the bill of {long_date(result.bill_date)}{pvu}.")
    return " ".join([*sentences, *filing_warnings(reports)[:MOST_SHOWN], "A receipt is on its way by mail."])


class Template(CarrierPage):
    def get(self, request: HttpRequest) -> HttpResponse:
        return attachment("factors.xlsx", XLSX, blank_template(KIND, for_carrier=True))


class Document(DetailPage):
    model = Evidence
    carrier_path = "carrier"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        document = self.get_object()
        return stored_attachment(document.name, document.file)


urlpatterns = [
    path("factors/", Factors.as_view(), name="factors"),
    path("factors/file/", File.as_view(), name="file-factors"),
    path("factors/outlook/", Outlook.as_view(), name="factors-outlook"),
    path("factors/spreadsheet/", FileSpreadsheet.as_view(), name="file-spreadsheet"),
    path("factors/template.xlsx", Template.as_view(), name="factors-template"),
    path("documents/<int:pk>/", Document.as_view(), name="document"),
]
