"""Where a PIU for some traffic beats a newer one for more of it, which its filer may not expect."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from accounts.models import Account, Factor
from accounts.queries.factors import TRAFFIC
from tariffs.engine.access.factors import PIU_KINDS, AppliesTo, FactorReport, Factors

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
    """The traffic that these reports name and will not apply to. They may be on file already, or only proposed."""
    by_account: dict[Account, list[FactorReport]] = {}
    for factor in filed:
        if factor.account and factor.kind in PIU_KINDS:
            by_account.setdefault(factor.account, []).append(replace(factor.frozen(), id=factor.pk or UNSAVED))
    return [
        f"Account {account}: {each}"
        for account, reports in by_account.items()
        for each in _beaten([*_pius_of(account), *(report for report in reports if report.id == UNSAVED)], date.max)
        if each.newer in reports
    ]


def _pius_of(account: Account) -> list[FactorReport]:
    return [each.frozen() for each in account.factors.filter(kind__in=PIU_KINDS)]


def _beaten(reports: list[FactorReport], bill_date: date, scopes: Iterable[Scope] | None = None) -> list[Beaten]:
    factors = Factors(reports=tuple(reports), bill_date=bill_date)
    if scopes is None:
        groups = sorted({"", *(report.trunk_group for report in reports)})
        scopes = [(*traffic, group) for group in groups for traffic in TRAFFIC.values()]
    return list(dict.fromkeys(each for scope in scopes for each in _beaten_in(factors, scope)))


def _beaten_in(factors: Factors, scope: Scope) -> Iterator[Beaten]:
    """Reports that came on one day were meant to stand together, and one that gives the same PIU changes nothing."""
    if (used := factors.piu_report(*scope)) is None:
        return
    alone = [replace(factors, reports=(each,)) for each in factors.reports if each.received > used.received]
    rivals = {report: each for each in alone if (report := each.piu_report(*scope))}
    newest = max(rivals, key=lambda report: (report.received, report.id), default=None)
    if newest and rivals[newest].piu(*scope).percent != factors.piu(*scope).percent:
        yield Beaten(newest, used)
