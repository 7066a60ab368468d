"""The factors that an account's bills use."""

from datetime import date, timedelta

from django.db.models import Q

from accounts.models import Account, Factor
from tariffs.engine.access.factors import FactorKind, FactorRules, Factors


class FactorFile:
    """An account's factors and the company's, read once."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.reports = tuple(each.frozen() for each in Factor.objects.filter(Q(account=account) | Q(account=None)))
        self._requests = list(account.verifications.filter(kind=FactorKind.PVU_C))

    def on(self, bill_date: date, rules: FactorRules) -> Factors:
        allowed = timedelta(days=rules.verification.days)
        return Factors(
            reports=self.reports,
            bill_date=bill_date,
            state=self.account.state or self.account.tariff.state,
            rules=rules,
            prefer_measured_piu=self.account.prefer_measured_piu,
            unverified=any(
                request.requested_date + allowed < bill_date <= (request.satisfied_date or date.max)
                for request in self._requests
            ),
        )
