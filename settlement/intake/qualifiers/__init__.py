"""What a column that is not read may say of a row, for each kind of file. `reader.meaning` applies it."""

from collections.abc import Sequence

from settlement.intake.qualifiers import common, money, prices, traffic
from settlement.intake.reader.meaning import Qualifier

BY_KIND: dict[str, Sequence[Qualifier]] = {
    "payments": money.PAYMENTS,
    "disputes": money.DISPUTES,
    "charges": money.CHARGES,
    "purchases": money.PURCHASES,
    "balances": money.BALANCES,
    "rates": prices.RATES,
    "factors": prices.FACTORS,
    "taxes": prices.TAXES,
    "routes": prices.ROUTES,
    "circuits": prices.SERVICES,
    "subscriptions": prices.SERVICES,
    "usage": traffic.USAGE,
    "calls": traffic.CALLS,
    "toll": traffic.TOLL,
    "accounts": prices.ACCOUNTS,
    "trunk_groups": prices.TRUNK_GROUPS,
    "end_offices": prices.END_OFFICES,
    "exchanges": prices.EXCHANGES,
    # These say where things are, which no status or time zone changes.
    **dict.fromkeys(("area_codes", "company"), ()),
}


def qualifiers_of(kind: str) -> Sequence[Qualifier]:
    return BY_KIND.get(kind, common.ANY_KIND)
