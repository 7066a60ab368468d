"""Where a PIU or PLU for some traffic beats a newer one for more of it, which its filer may not expect."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from accounts.models import Account, Factor
from accounts.queries.factors import TRAFFIC
from tariffs.engine.access.factors import USAGE_KINDS, AppliesTo, FactorKind, FactorReport, Factors

NARROWER_WINS = "A PIU for one direction, for 8YY or for a trunk group beats one for all traffic, even a newer one."
# The id of a proposed report, which is later than any on file.
UNSAVED = 2**63
# A direction, a kind of traffic and a trunk group.
Scope = tuple[str, str, str]


class Beaten(NamedTuple):
    newer: FactorReport
    narrower: FactorReport

    def __str__(self) -> str:
        scope = scope_of(self.narrower)
        return (
            f"The {self.narrower} still applies to {scope}: being narrower, it beats the newer {self.newer} for "
            f"{scope_of(self.newer)}. To change it, file one for {scope}."
        )


def scope_of(report: FactorReport) -> str:
    traffic = "8YY" if report.applies_to == AppliesTo.TOLL_FREE else report.applies_to
    return f"{traffic} traffic" + (f" on trunk group {report.trunk_group}" if report.trunk_group else "")


def beaten_pius(account: Account, bill_date: date = date.max, scopes: Iterable[Scope] | None = None) -> list[Beaten]:
    """On the bill of that date, for this traffic. Left out, it is any traffic."""
    return _beaten(_pius_of(account), bill_date, scopes)


def filing_warnings(filed: Iterable[Factor]) -> list[str]:
    """Where these reports will not apply, or will hold a bill. They may be on file already, or only proposed."""
    by_account: dict[Account, list[FactorReport]] = {}
    unpriced = []
    for factor in filed:
        if factor.account and factor.kind in USAGE_KINDS:
            by_account.setdefault(factor.account, []).append(replace(factor.frozen(), id=factor.pk or UNSAVED))
            if factor.kind == FactorKind.PLU and factor.percent and not factor.account.local_tariff_id:
                unpriced.append(f"Account {factor.account} has no local tariff, so this PLU will hold its bills.")
    return [*dict.fromkeys(unpriced)] + [
        f"Account {account}: {each}"
        for account, reports in by_account.items()
        for each in _beaten([*_pius_of(account), *(report for report in reports if report.id == UNSAVED)], date.max)
        if each.newer in reports
    ]


def _pius_of(account: Account) -> list[FactorReport]:
    return [each.frozen() for each in account.listed("factors") if each.kind in USAGE_KINDS]


def _beaten(reports: list[FactorReport], bill_date: date, scopes: Iterable[Scope] | None = None) -> list[Beaten]:
    if len({report.received for report in reports}) < 2:
        return []
    factors = Factors(reports=tuple(reports), bill_date=bill_date)
    if scopes is None:
        groups = sorted({"", *(report.trunk_group for report in reports)})
        scopes = [(*traffic, group) for group in groups for traffic in TRAFFIC.values()]
    finders = (Factors.piu_report, Factors.plu_report)
    return list(
        dict.fromkeys(each for scope in scopes for find in finders for each in _beaten_in(factors, scope, find))
    )


def _beaten_in(factors: Factors, scope: Scope, find: Callable[..., FactorReport | None]) -> Iterator[Beaten]:
    """Reports that came on one day were meant to stand together, and one that gives the same figure changes nothing."""
    if (used := find(factors, *scope)) is None:
        return
    alone = [replace(factors, reports=(each,)) for each in factors.reports if each.received > used.received]
    rivals = [report for each in alone if (report := find(each, *scope))]
    newest = max(rivals, key=lambda report: (report.received, report.id), default=None)
    if newest and _figure(newest) != _figure(used):
        yield Beaten(newest, used)


def _figure(report: FactorReport) -> Decimal:
    return 100 - report.percent if report.kind == FactorKind.PSU else report.percent
