"""Plans, services and telephone numbers as people write them."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from tariffs.engine.names import as_code

# The trade's other names for the same kind of call.
_SERVICE_SYNONYMS = {
    "outbound": ("1", "1-plus", "1-outbound", "direct", "direct-dial", "direct-dialed", "outward", "out", "mts"),
    "inbound": ("toll-free", "tollfree", "800", "8xx", "8yy", "8xx-inbound", "inward", "in"),
    "calling-card": ("card",),
    "directory": ("directory-assistance", "411", "da"),
    "collect": ("operator-collect", "station-collect", "prepaid-collect"),
    "debit": ("prepaid-debit", "prepaid"),
    "third-party": ("third-number", "third-party-billed", "billed-to-third-number", "operator-third-party"),
    "person-to-person": ("person", "operator-person-to-person"),
    "sent-paid": ("operator-sent-paid", "operator-station"),
    "operator-card": ("operator-calling-card", "operator-dialed-card", "operator-dialed-calling-card"),
    "automated-card": ("automated-calling-card", "customer-dialed-card", "customer-dialed-calling-card"),
}
_SERVICES = {synonym: service for service, synonyms in _SERVICE_SYNONYMS.items() for synonym in synonyms}


def service_code(text: str) -> str:
    code = as_code(text)
    return _SERVICES.get(code, code)


def dialed_digits(number: str) -> str:
    """+1 (405) 555-0100 as 4055550100."""
    digits = re.sub(r"[^0-9]", "", number)
    return digits[1:] if digits.startswith("1") and len(digits) in (4, 8, 11) else digits


def _already_a_code(text: str) -> str:
    if not text or text != as_code(text):
        raise ValueError("a code is small letters and digits, joined by hyphens")
    return text


Code = Annotated[str, Field(max_length=50), AfterValidator(_already_a_code)]
