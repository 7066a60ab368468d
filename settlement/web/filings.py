"""What the page and the API for a new filing share."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils import timezone

from settlement.intake.kinds.rates import RateOrInterstate
from settlement.intake.reader.values import Style
from tariffs.engine.new_filing import Figure
from tariffs.engine.rates import read_mirror


def read_figure(text: str) -> Figure:
    """As a rate file's cell is read."""
    try:
        standard = RateOrInterstate().read(" ".join(text.split()), Style(today=timezone.localdate()))
    except ValueError as reason:
        raise ValidationError(f"“{text}” {reason}") from None
    mirrors = read_mirror(standard)
    return Figure(Decimal(standard)) if mirrors is None else Figure(None, mirrors)


def source_of(door: str, reference: str) -> str:
    return f"new filing{reference and f' {reference}'} ({door})"
