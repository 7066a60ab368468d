"""Form fields that staff and carriers both fill in."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Field
from django.utils import timezone

from accounts.models import Factor
from accounts.operations.evidence import DOCUMENT_HELP, validate_document
from accounts.validators import SHARE_PLACES
from recordkeeping.entering import FIRST_YEAR
from settlement.intake.reader.numbers import Money, Percent
from settlement.intake.reader.values import Style
from tariffs.engine.money import plain


def read_percent(text: str, places: int = SHARE_PLACES) -> Decimal:
    """As a file's cell is read: 40 and 40% are the same, and a bare 0.4 is refused."""
    try:
        return Decimal(Percent(places=places).read(text.strip(), Style(today=timezone.localdate())))
    except ValueError as reason:
        raise ValidationError(f"“{text}” {reason}") from None


class PercentField(forms.CharField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
    places = SHARE_PLACES

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        return read_percent(text, self.places) if text else None


class ShareField(PercentField):
    """For a record's own field. The model limits the places of a new figure, and lets a stored one be."""

    places = 10

    def prepare_value(self, value: Any) -> Any:
        """A stored figure is shown so that it reads back the same."""
        return f"{plain(value)}{'%' if 0 < value < 1 else ''}" if isinstance(value, Decimal) else value

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)


class DocumentField(forms.FileField):
    default_validators = [validate_document]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"label": "Supporting document", "required": False, "help_text": DOCUMENT_HELP, **kwargs})


class WordsField(forms.CharField):
    """A few sentences."""

    widget = forms.Textarea({"rows": 4})

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=4000, **kwargs)


class DollarsField(forms.CharField):
    """Read as a file's cell is: 1234.5 and $1,234.50 are the same."""

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        try:
            return Decimal(Money().read(text, Style(today=timezone.localdate()))) if text else None
        except ValueError as reason:
            raise ValidationError(f"“{text}” {reason}") from None


class PastDayField(forms.DateField):
    """The day that something happened. It starts as today."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"initial": timezone.localdate, **kwargs})

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not date(FIRST_YEAR, 1, 1) <= value <= timezone.localdate():
            raise ValidationError(f"Give a day from {FIRST_YEAR} through today.")


class SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class DocumentsField(DocumentField):
    widget = SeveralFiles

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(label="Supporting documents", **kwargs)

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [file for each in data or () if (file := clean_one(each))]


def is_share(field: Field) -> bool:
    """A share of traffic or of a route, where 0.4 is likelier to mean 40% than what it says. A tax can be that low."""
    is_factor = field.model is Factor and field.name == "percent"
    return is_factor or field.name in ("interstate_percent", "billing_percent")


class HeadingsField(forms.CharField):
    """The headings of a file's columns that are to be ignored, one on each line."""

    def __init__(self) -> None:
        super().__init__(
            label="Columns to ignore",
            required=False,
            max_length=5000,
            widget=forms.Textarea({"rows": 2}),
            help_text="A heading on each line. These columns are left out, whatever they hold.",
        )

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list | tuple) else value

    def clean(self, value: Any) -> list[str]:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]
