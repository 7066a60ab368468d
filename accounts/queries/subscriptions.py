"""An account's plans, as the engine takes them."""

from datetime import date
from decimal import Decimal

from accounts.models import Account
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.values import Enrollment
from tariffs.queries import TariffBook


def enrollments(account: Account) -> list[Enrollment]:
    return [subscription.frozen() for subscription in account.listed("subscriptions")]


def prepaid_offer(account: Account, catalog: Catalog, day: date) -> Offer | None:
    """The plan that the account last took by that day, if it is prepaid, even if it has since stopped."""
    taken = account.subscriptions.filter(start_date__lte=day).last() if catalog.sells_prepaid else None
    offer = catalog.find(taken.plan, day) if taken else None
    return offer if offer and offer.plan.prepaid else None


def is_prepaid(account: Account, day: date) -> bool:
    return prepaid_offer(account, TariffBook(account.tariff).plans, day) is not None


def payment_cap(account: Account, day: date) -> Decimal | None:
    """The most that one payment may be. It holds for a payment that opens the account, too."""
    if (first := account.subscriptions.first()) is None:
        return None
    offer = prepaid_offer(account, TariffBook(account.tariff).plans, max(day, first.start_date))
    return offer.plan.prepaid.payment_cap if offer and offer.plan.prepaid else None
