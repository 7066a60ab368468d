"""What is left of the open items that came from another system."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from settlement.ledger.models import Invoice
from settlement.ledger.queries.history import positions_on
from tariffs.engine.money import ZERO


def highest_old_number() -> int:
    """Of those that are all digits."""
    numbers = Invoice.with_brought.brought().values_list("old_number", flat=True)
    return max((int(number) for number in numbers if number.isdecimal()), default=0)


def unpaid_of(brought: Sequence[Invoice], day: date) -> dict[int, Decimal]:
    """By key. Nothing is unpaid of a credit."""
    positions = positions_on(list({each.account_id for each in brought}), day)
    unpaid = {item.debt.number: item.unpaid for _, position in positions for item in position.items}
    return {each.pk: unpaid.get(each.pk, ZERO) for each in brought}
