"""A new filing in one form. Nothing is saved until its effect on the price sheet has been shown."""

from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from recordkeeping.entering import validate_printable
from settlement.billing.new_filings import Filed, make_filing
from settlement.staff.actions import ActionForm, action
from settlement.staff.admin.price_sheets import has_usage_rates, previews_html
from settlement.staff.admin.rates import SOURCE, traffic_and_place
from settlement.web.filings import read_figure, source_of
from settlement.web.forms import PercentField
from tariffs.engine.calendar import DAY, month_of
from tariffs.engine.new_filing import MOST_PLACES, Figure, GridLine, NewFiling, Slot, grid
from tariffs.engine.traffic import unit_name
from tariffs.engine.wording import counted
from tariffs.models import Tariff
from tariffs.queries import TariffBook

# Each line is two fields, and a request may have DATA_UPLOAD_MAX_NUMBER_FIELDS.
MOST_LINES = 2_000
STALE = "What you reviewed is no longer what would be saved. Review it again below, then save."


class FigureField(forms.CharField):
    def clean(self, value: Any) -> Figure | None:
        text = super().clean(value)
        return read_figure(text) if text else None


class FilingForm(ActionForm):
    effective = forms.DateField(label="Takes effect on")
    reference = forms.CharField(
        required=False, max_length=100, validators=[validate_printable], help_text="Such as a transmittal number."
    )
    way = forms.ChoiceField(
        label="Change the ticked rates", choices=[("raise", "Up by"), ("lower", "Down by")], required=False
    )
    percent = PercentField(required=False, label="Percentage", help_text="For the ticked rates whose boxes are empty.")
    places = forms.TypedChoiceField(
        label="Round to",
        required=False,
        coerce=int,
        empty_value=None,
        choices=[("", "6 places, or the rate's own"), *((n, f"{n} places") for n in range(4, MOST_PLACES + 1))],
    )
    replace = forms.BooleanField(
        label="Replace the rates that already start on this day, even if they have been billed", required=False
    )
    # The digest of the review that was on the page, sent by its Save button.
    save = forms.CharField(required=False)

    review: Filed | None = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.table = TariffBook(self.subject).rates
        try:
            self.day: date = self.fields["effective"].clean(self["effective"].value())
        except ValidationError:
            self.day = timezone.localdate()
        self.lines = grid(self.table, self.day)
        self.too_long = len(self.lines) > MOST_LINES
        # Rates that have ended are here too, so that a figure typed under another date is refused and not lost.
        self.keys = {row.slot: sha256(repr(row.slot).encode()).hexdigest()[:12] for row in self.table.rates}
        for key in self.keys.values():
            self.fields[f"rate-{key}"] = FigureField(required=False, max_length=120)
            self.fields[f"tick-{key}"] = forms.BooleanField(required=False, initial=True)

    def filing(self) -> NewFiling:
        values, percent = self.cleaned_data, self.cleaned_data["percent"]
        figures: dict[Slot, Figure] = {slot: x for slot, key in self.keys.items() if (x := values[f"rate-{key}"])}
        return NewFiling(
            effective=values["effective"],
            figures=figures,
            percent=percent and (-percent if values["way"] == "lower" else percent),
            percent_of={line.row.slot for line in self.lines if values[f"tick-{self.keys[line.row.slot]}"]},
            places=values["places"],
            replace=values["replace"],
        )

    @property
    def has_figures(self) -> bool:
        return any(line.row.figure for line in self.lines)

    @property
    def can_replace(self) -> bool:
        billed = self.subject.rates.filter(effective_date=self.day, billed=True)
        return any(line.row.figure and line.row.effective == self.day for line in self.lines) or billed.exists()

    @property
    def faulty_lines(self) -> int:
        return sum(name.startswith("rate-") for name in self.errors)

    @property
    def review_html(self) -> str:
        return previews_html(self.review.prices) if self.review else ""

    def grid(self) -> Iterator[dict[str, Any]]:
        results = {row.slot: row.price for row in self.review.rates if row.effective == self.day} if self.review else {}
        for line in self.lines:
            row, key = line.row, self.keys[line.row.slot]
            yield {
                "row": row,
                "traffic": traffic_and_place(row),
                "unit": unit_name(row.unit),
                "remarks": " ".join(self._remarks(line)),
                "figure": self[f"rate-{key}"],
                "tick": self[f"tick-{key}"] if row.figure and row.effective <= self.day else None,
                "result": results.get(row.slot, "") if results.get(row.slot) != row.price else "",
            }

    def _remarks(self, line: GridLine) -> Iterator[str]:
        row = line.row
        if row.effective > self.day and not row.unpriced:
            yield f"It starts on {row.effective}."
        if row.until:
            yield f"Its last day is {row.until}."
        if line.later:
            yield f"From {line.later.effective} it is {line.later.price}."
        if row.tariff != self.table.tariff:
            yield f"Inherited from {row.tariff}."


def _first_values(tariff: Tariff) -> dict[str, Any]:
    """Figures that are awaited are wanted from the day that they were awaited. Otherwise a filing starts a month."""
    table, next_month = TariffBook(tariff).rates, month_of(timezone.localdate()).last + DAY
    waiting = [line.row.effective for line in grid(table, next_month) if line.row.unpriced]
    return {"effective": min(waiting, default=next_month)}


@action(
    Tariff,
    "New filing",
    icon="edit_calendar",
    form=FilingForm,
    initial=_first_values,
    when=has_usage_rates,
    template="admin/prices/new_filing.html",
)
def new_filing(request: HttpRequest, tariff: Tariff, form: FilingForm) -> HttpResponse | None:
    filing, source = form.filing(), source_of(SOURCE, form.cleaned_data["reference"])
    if reviewed := form.cleaned_data["save"]:
        with transaction.atomic():
            filed = make_filing(tariff, filing, source)
            transaction.set_rollback(filed.digest != reviewed)
        if filed.digest == reviewed:
            messages.success(request, f"{tariff} has {counted(len(filed.rates), 'new rate')} from {filing.effective}.")
            return redirect(f"{reverse('admin:tariffs_tariff_price_sheet', args=[tariff.pk])}?on={filing.effective}")
        form.add_error(None, STALE)
    form.review = make_filing(tariff, filing, source, dry_run=True)
    return None
