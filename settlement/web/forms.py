"""Form fields that staff and carriers both fill in."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from accounts.operations.evidence import DOCUMENT_HELP, validate_document
from settlement.intake.reader.dates import FIRST_YEAR
from settlement.intake.reader.numbers import Money, Percent
from settlement.intake.reader.values import Style


def read_percent(text: str) -> Decimal:
    """As a file's cell is read: 40 and 40% are the same, and a bare 0.4 is refused."""
    try:
        return Decimal(Percent().read(text.strip(), Style(today=timezone.localdate())))
    except ValueError as reason:
        raise ValidationError(f"“{text}” {reason}") from None


class PercentField(forms.CharField):
    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})

    def clean(self, value: Any) -> Decimal | None:
        text = super().clean(value)
        return read_percent(text) if text else None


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
