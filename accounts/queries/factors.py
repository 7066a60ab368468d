"""The factors that an account's bills use."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from types import MappingProxyType
from typing import NamedTuple

from django.db.models import Q, QuerySet

from accounts.models import Account, Factor
from recordkeeping.prepared import prepared
from tariffs.engine.access.factors import Applied, AppliesTo, FactorKind, FactorRules, Factors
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
        self.reports = tuple(each.frozen() for each in _factors(account.pk))
        self._requests = [each for each in account.listed("verifications") if each.kind == FactorKind.PVU_C]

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


@prepared
def _factors(account_id: int) -> QuerySet[Factor]:
    return Factor.objects.filter(Q(account=account_id) | Q(account=None))


class InForce(NamedTuple):
    """The factors that a bill of this date would use, as far as they are known before its usage is."""

    bill_date: date
    # By the traffic that each is for.
    pius: dict[str, Applied]
    pvu: Applied | None
    # Why there is no PVU, where the tariff calls for one.
    pvu_problem: str
    # By the traffic that each is for. Traffic with none has no local share.
    plus: Mapping[str, Applied] = MappingProxyType({})
    # Where the tariff splits both directions and they differ. `pvu` is then for originating traffic.
    terminating_pvu: Applied | None = None


def in_force(account: Account, bill_date: date, proposed: Sequence[Factor] = ()) -> InForce:
    """With `proposed`, as it would be if those reports were on file too."""
    rules = TariffBook(account.tariff).factor_rules(bill_date)
    factors = FactorFile(account).on(bill_date, rules)
    newest = max((report.id for report in factors.reports), default=0) + 1
    factors = replace(factors, reports=(*factors.reports, *(replace(each.frozen(), id=newest) for each in proposed)))
    found = InForce(bill_date, _by_traffic(factors, factors.piu), None, "", plus_of(factors))
    try:
        pvus = [_pvu(factors, direction) for direction in Direction if rules.pvu.splits(direction)]
    except Hold as hold:
        return found._replace(pvu_problem=str(hold))
    return found._replace(pvu=pvus[0] if pvus else None, terminating_pvu=pvus[1] if len(set(pvus)) > 1 else None)


def outlook(account: Account, today: date, pvu_c: Decimal | None = None, applies_to: str = AppliesTo.ALL) -> InForce:
    """What the first bill after a filing today would use, with this PVU-C or with what is on file."""
    report = Factor(kind=FactorKind.PVU_C, percent=pvu_c, received_date=today, applies_to=applies_to)
    return in_force(account, first_bill_date(account, today), [] if pvu_c is None else [report])


def first_bill_date(account: Account, received_date: date) -> date:
    """The first bill with usage that a factor received on this day applies to."""
    return account.cycle.after(max(received_date, account.start_date))


def _pvu(factors: Factors, direction: Direction) -> Applied:
    """The bill may be weeks off, so a request that is still open need not end in the default."""
    pvu, verified = factors.pvu(direction), replace(factors, unverified=False).pvu(direction)
    if pvu == verified:
        return pvu
    unless = f"unless the PVU-C has been verified by then, which makes it {plain(verified.percent)}%"
    return replace(pvu, reason=f"the default, {unless}")


def plus_of(factors: Factors) -> dict[str, Applied]:
    return _by_traffic(factors, factors.plu)


def _by_traffic(factors: Factors, find: Callable[[str, str, str], Applied | None]) -> dict[str, Applied]:
    """`find` takes a direction, a kind of traffic and a trunk group."""
    named: dict[str, Applied] = {}
    for group in sorted({"", *(report.trunk_group for report in factors.reports)}):
        found = {name: used for name, traffic in TRAFFIC.items() if (used := find(*traffic, group))}
        if group:
            found = {name: used for name, used in found.items() if used != find(*TRAFFIC[name], "")}
        if len(found) == len(TRAFFIC) and len(set(found.values())) == 1:
            found = {"all": found["originating"]}
        where = f" on trunk group {group}" if group else ""
        named |= {f"{name} traffic{where}": used for name, used in found.items()}
    return named
