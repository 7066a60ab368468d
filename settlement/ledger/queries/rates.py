"""The taxes and legal limits that hold for an account."""

from datetime import date
from functools import cached_property

from django.db.models import Q, QuerySet

from accounts.models import Account
from recordkeeping.prepared import prepared
from settlement.ledger.models import LateChargeMaximum, TaxExemption, TaxRate
from tariffs.engine.receivables.late import LegalMaximum
from tariffs.engine.taxes import Tax


def legal_maximum(account: Account) -> LegalMaximum:
    """A state's own figure takes over from the general one, from its first date on."""
    rows = _maximums(account.state)
    own_from = min((row.effective_date for row in rows if row.state), default=date.max)
    return LegalMaximum(
        {row.effective_date: row.yearly_percent for row in rows if row.state or row.effective_date < own_from}
    )


class TaxFile:
    """One account's taxes, read once."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.rates = _tax_rates(account.state)

    def on(self, day: date) -> list[Tax]:
        """The latest rate of each name, and a state's own before a general one, unless the account is exempt."""
        latest = {rate.name.casefold(): rate for rate in self.rates if rate.effective_date <= day}
        return [
            rate.frozen()
            for name, rate in sorted(latest.items())
            if not any(exemption.covers(name, day) for exemption in self._exemptions)
        ]

    @cached_property
    def _exemptions(self) -> list[TaxExemption]:
        return self.account.listed("tax_exemptions")


@prepared
def _maximums(state: str) -> QuerySet[LateChargeMaximum]:
    return LateChargeMaximum.objects.filter(Q(state="") | Q(state=state))


@prepared
def _tax_rates(state: str) -> QuerySet[TaxRate]:
    return TaxRate.objects.filter(Q(state="") | Q(state=state)).order_by("state", "effective_date")
