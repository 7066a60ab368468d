"""What the trade's codes look like."""

import re
from datetime import date
from decimal import Decimal
from functools import partial

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator, validate_email

PERCENT = [MinValueValidator(Decimal(0)), MaxValueValidator(Decimal(100))]
# Catches a slip in the year, which counting months from would overflow the calendar.
PLAUSIBLE_DAY = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2199, 12, 31))]
SHARE_PLACES = 4
STATES = frozenset(
    re.findall(
        "[A-Z]{2}",
        "AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH "
        "OK OR PA RI SC SD TN TX UT VT VA WA WV WI WY AS GU MP PR VI",
    )
)

validate_cic = RegexValidator(r"^\d{4}\Z", "A CIC is four digits.")
validate_acna = RegexValidator(r"^[A-Z0-9]{3}\Z", "An ACNA is three capital letters or digits, such as ALD.")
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


def check_state(code: str) -> None:
    if code not in STATES:
        raise ValidationError(f"{code} is not a state's two-letter code.")


def check_places(places: int, figure: Decimal) -> None:
    if figure != round(figure, places):
        raise ValidationError(f"Give at most {places} decimal places.")


check_share = partial(check_places, SHARE_PLACES)


def check_clli(code: str) -> None:
    if not re.match("[A-Z]{3}[A-Z ][A-Z]{2}", code):
        raise ValidationError(f"{code} is not a CLLI, which starts with letters for its place and state: OKCYOKCEDS0.")
