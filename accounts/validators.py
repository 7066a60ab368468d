"""What the trade's codes look like."""

from datetime import date
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator, validate_email

PERCENT = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))]
# Catches a slip in the year, which counting months from would overflow the calendar.
PLAUSIBLE_DAY = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2199, 12, 31))]

validate_cic = RegexValidator(r"^\d{4}\Z", "A CIC is four digits.")
validate_state = RegexValidator(r"^[A-Z]{2}\Z", "A state is two capital letters, such as OK.")
validate_clli = RegexValidator(
    r"^[A-Z0-9]{3}[A-Z0-9 ][A-Z0-9]{4}([A-Z0-9]{3})?\Z",
    "A CLLI is 8 or 11 capital letters and digits, such as OKCYOKCEDS0.",
)


def addresses_in(text: str) -> list[str]:
    return [address.strip() for address in text.replace(";", ",").split(",") if address.strip()]


def validate_addresses(text: str) -> None:
    for address in addresses_in(text):
        validate_email(address)
