"""The forms for sending a file."""

from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst

from accounts.models import Upload
from settlement.intake.calls.layout import layout_files
from settlement.intake.kind import Options
from settlement.intake.kinds import all_kinds
from settlement.intake.models import SourceProfile
from settlement.intake.profiles import profile_used
from settlement.web.forms import HeadingsField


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


class AnswerForm(forms.Form):
    """What a refused file's problems ask for: a value for each column that it lacks, and a tick for each spare one."""

    def __init__(self, data: Any, upload: Upload) -> None:
        super().__init__(data)
        self.upload, self.profile = upload, profile_used(upload)
        self.lacking = {each["supply"]: each["choices"] for each in upload.problems if each.get("supply")}
        for name, words in self.lacking.items():
            label = f"{capfirst(name.replace('_', ' '))} of every row"
            self.fields[f"supply_{name}"] = (
                forms.ChoiceField(label=label, choices=[("", "–"), *zip(words, words, strict=True)], required=False)
                if words
                else forms.CharField(label=label, required=False, help_text="Such as 2026-03." * (name == "month"))
            )
        self.spare = list(dict.fromkeys(each["ignore"] for each in upload.problems if each.get("ignore")))
        for number, heading in enumerate(self.spare):
            self.fields[f"ignore_{number}"] = forms.BooleanField(
                label=f"Ignore the column “{heading}”",
                required=False,
                help_text="Every row then loads, whatever this column says of it.",
            )
        if self.spare and self.profile:
            label = f"Ignore it in later files too, with the source profile {self.profile}"
            self.fields["remember"] = forms.BooleanField(label=label, required=False)

    def ticked(self) -> list[str]:
        return [heading for number, heading in enumerate(self.spare) if self.cleaned_data[f"ignore_{number}"]]

    def choices(self) -> dict[str, Any]:
        """The upload's options that the answers change."""
        options = Options(**self.upload.options)
        given = {name: value for name in self.lacking if (value := self.cleaned_data[f"supply_{name}"])}
        return {"constants": {**options.constants, **given}, "ignore": [*options.ignore, *self.ticked()]}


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
    ignore = HeadingsField()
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
