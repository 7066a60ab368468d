"""The factors that an account's bills use."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q

from accounts.models import Account, Factor
from tariffs.engine.access.factors import Applied, FactorKind, FactorRules, Factors
from tariffs.engine.lines import Hold
from tariffs.engine.money import plain
from tariffs.engine.traffic import Direction, Traffic
from tariffs.queries import TariffBook

# The traffic that can have a PIU of its own.
TRAFFIC = {
    "originating": (Direction.ORIGINATING, Traffic.REGULAR),
    "terminating": (Direction.TERMINATING, Traffic.REGULAR),
    "8YY": (Direction.ORIGINATING, Traffic.TOLL_FREE),
}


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


class InForce(NamedTuple):
    """The factors that a bill of this date would use, as far as they are known before its usage is."""

    bill_date: date
    # By the traffic that each is for.
    pius: dict[str, Applied]
    pvu: Applied | None
    # Why there is no PVU, where the tariff calls for one.
    pvu_problem: str


def in_force(account: Account, bill_date: date, proposed: Sequence[Factor] = ()) -> InForce:
    """With `proposed`, as it would be if those reports were on file too."""
    rules = TariffBook(account.tariff).factor_rules(bill_date)
    factors = FactorFile(account).on(bill_date, rules)
    newest = max((report.id for report in factors.reports), default=0) + 1
    factors = replace(factors, reports=(*factors.reports, *(replace(each.frozen(), id=newest) for each in proposed)))
    try:
        return InForce(bill_date, _pius(factors), _pvu(factors) if rules.pvu.applies else None, "")
    except Hold as hold:
        return InForce(bill_date, _pius(factors), None, str(hold))


def outlook(account: Account, today: date, pvu_c: Decimal | None = None) -> InForce:
    """What the first bill after a filing today would use, with this PVU-C or with what is on file."""
    proposed = [] if pvu_c is None else [Factor(kind=FactorKind.PVU_C, percent=pvu_c, received_date=today)]
    return in_force(account, first_bill_date(account, today), proposed)


def first_bill_date(account: Account, received_date: date) -> date:
    """The first bill with usage that a factor received on this day applies to."""
    return account.cycle.after(max(received_date, account.start_date))


def _pvu(factors: Factors) -> Applied:
    """The bill may be weeks off, so a request that is still open need not end in the default."""
    pvu, verified = factors.pvu(), replace(factors, unverified=False).pvu()
    if pvu == verified:
        return pvu
    unless = f"unless the PVU-C has been verified by then, which makes it {plain(verified.percent)}%"
    return replace(pvu, reason=f"the default, {unless}")


def _pius(factors: Factors) -> dict[str, Applied]:
    pius: dict[str, Applied] = {}
    for group in sorted({"", *(report.trunk_group for report in factors.reports)}):
        found = {name: factors.piu(direction, traffic, group) for name, (direction, traffic) in TRAFFIC.items()}
        if group:
            found = {name: piu for name, piu in found.items() if piu != factors.piu(*TRAFFIC[name])}
        if len(found) == len(TRAFFIC) and len(set(found.values())) == 1:
            found = {"all": found["originating"]}
        pius |= {f"{name} traffic{f' on trunk group {group}' if group else ''}": piu for name, piu in found.items()}
    return pius
