"""What a contract does to the price of a minute or a query (Cox §7.2, §7.3)."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from tariffs.engine.access.discount import Discount, billed_rate
from tariffs.engine.access.prices import AccountTariffs, Price, composite
from tariffs.engine.network import Site
from tariffs.engine.rates import Scope
from tariffs.engine.traffic import QUERY_UNITS, Jurisdiction, Unit

DISCOUNT_NAME = "Contract discount"


class Discounted(NamedTuple):
    percent: Decimal
    # The prices that are its floor.
    ilec: list[Price]
    billed: Decimal


def discounted(
    discount: Discount, tariff_rate: Decimal, tariffs: AccountTariffs, scope: Scope, day: date, site: Site
) -> Discounted | None:
    """None where the discount takes nothing off."""
    percent = discount.tier.percent(scope.jurisdiction, scope.routing)
    if not percent:
        return None
    ilec = tariffs.ilec_prices((Unit.MINUTE,), scope, day, site)
    billed = billed_rate(tariff_rate, percent, composite(ilec))
    return None if billed == tariff_rate else Discounted(percent, ilec, billed)


def cheaper_query(ours: Decimal, tariffs: AccountTariffs, scope: Scope, day: date, site: Site) -> list[Price]:
    """Under contract a query costs no more than the ILEC's. Gives its prices, if they are lower."""
    # Nothing is lower than free.
    if scope.jurisdiction == Jurisdiction.LOCAL or not ours:
        return []
    ilec = tariffs.ilec_prices(QUERY_UNITS, scope, day, site)
    return ilec if composite(ilec) < ours else []
