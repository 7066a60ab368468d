"""Time on the line, which is kept in whole milliseconds."""

from decimal import Decimal

from tariffs.engine.money import plain

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def seconds_of(milliseconds: int) -> Decimal:
    """Exact, and with no trailing zero."""
    return Decimal(plain(Decimal(milliseconds).scaleb(-3)))
