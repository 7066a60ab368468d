"""The portal's menu."""

from collections.abc import Callable
from typing import NamedTuple

from accounts.models import Carrier
from accounts.queries.circuits import may_order
from accounts.queries.reporting import buys_access


class Entry(NamedTuple):
    label: str
    url_name: str
    # A carrier that has nothing of the kind is spared the entry.
    shown: Callable[[Carrier], bool] = lambda carrier: True


MENU = [
    Entry("Overview", "portal:home"),
    Entry("Invoices", "portal:invoices"),
    Entry("Balance", "portal:balance"),
    Entry("Disputes", "portal:disputes"),
    Entry("Usage", "portal:usage", buys_access),
    Entry("Rates", "portal:rates", buys_access),
    Entry("Factors", "portal:factors", buys_access),
    Entry(
        "Calling plans", "portal:plans", lambda carrier: carrier.accounts.filter(subscriptions__isnull=False).exists()
    ),
    Entry("Circuits", "portal:circuits", may_order),
    Entry("Orders", "portal:orders", may_order),
]
