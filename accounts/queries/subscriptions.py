"""An account's plans, as the engine takes them."""

from datetime import date

from accounts.models import Account
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.plans import Prepaid
from tariffs.engine.toll.values import Enrollment


def enrollments(account: Account) -> list[Enrollment]:
    return [subscription.frozen() for subscription in account.subscriptions.all()]


def prepaid_terms(account: Account, catalog: Catalog, day: date) -> Prepaid | None:
    """The terms of the prepaid plan that the account last took by that day, even if it has since stopped."""
    taken = account.subscriptions.filter(start_date__lte=day).last() if catalog.sells_prepaid else None
    offer = taken and catalog.find(taken.plan, day)
    return offer.plan.prepaid if offer else None
