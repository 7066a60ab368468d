"""Form fields that staff and carriers both fill in."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from accounts.operations.evidence import DOCUMENT_HELP, validate_document
from settlement.intake.reader.numbers import Percent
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
