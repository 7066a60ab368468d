"""The forms for sending a file."""

from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import ValidationError

from settlement.intake.calls.layout import layout_files
from settlement.intake.kind import Options
from settlement.intake.kinds import all_kinds
from settlement.intake.models import SourceProfile


def kind_choices() -> list[tuple[str, str]]:
    return sorted(((name, kind.title) for name, kind in all_kinds().items()), key=lambda each: each[1])


def zone_field() -> forms.Field:
    zones = sorted(name for name in available_timezones() if name.startswith(("America/", "Pacific/")))
    choices = [("", "The company's"), *((name, name) for name in ["UTC", *zones])]
    return forms.ChoiceField(label="Time zone of the file", choices=choices, required=False)


class ConstantsField(forms.CharField):
    """Lines of column=value."""

    def __init__(self) -> None:
        super().__init__(
            label="Columns that the file lacks",
            required=False,
            widget=forms.Textarea({"placeholder": "routing=direct"}),
            help_text="One on each line, with the value that all rows have.",
        )

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{name}={each}" for name, each in value.items()) if isinstance(value, dict) else value

    def clean(self, value: Any) -> dict[str, str]:
        lines = [line.partition("=") for line in super().clean(value).splitlines() if line.strip()]
        if not all(name.strip() and equals for name, equals, _ in lines):
            raise ValidationError("Write each line like routing=direct.")
        return {name.strip(): given.strip() for name, _, given in lines}


class OptionsForm(forms.Form):
    kind = forms.ChoiceField(
        label="Kind of file", choices=lambda: [("", "Tell it from the headings"), *kind_choices()], required=False
    )
    instead_of = forms.CharField(
        label="In place of",
        required=False,
        max_length=255,
        help_text="The name or number of a file that is loaded. All of that file is taken off.",
    )
    constants = ConstantsField()
    sheet = forms.CharField(required=False, help_text="Its name, if the workbook or archive has several tables.")
    profile = forms.ChoiceField(
        label="Source profile",
        choices=lambda: [("", "The one that fits, if any"), *SourceProfile.objects.values_list("name", "name")],
        required=False,
    )
    layout = forms.ChoiceField(
        label="Switch layout",
        choices=lambda: [("", "None"), *((name, name) for name in layout_files())],
        required=False,
        help_text="For call records in a switch's own format.",
    )
    timezone = zone_field()


class UploadForm(OptionsForm):
    file = forms.FileField(
        max_length=255, help_text="CSV, TSV, Excel or OpenDocument, zipped or not, or a tariff's YAML."
    )

    def options(self) -> Options:
        return Options(**{name: self.cleaned_data[name] for name in OptionsForm.base_fields})
