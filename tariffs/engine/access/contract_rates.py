"""Usage rates agreed for one account, in place of its tariff's (Cox §7.1)."""

from collections.abc import Sequence
from datetime import date

from tariffs.engine.calendar import DAY, Period
from tariffs.engine.rates import RateTable, Scope, UsageRate


class ContractTable(RateTable):
    """On a contract's days, its rates for some traffic replace all the tariff's rates of the same unit for it."""

    def __init__(self, tariff: RateTable, contracts: Sequence[tuple[Period, RateTable]]) -> None:
        super().__init__(tariff.tariff, tariff.rates)
        self._contracts = contracts
        cuts = set(self.change_dates)
        for days, table in contracts:
            if table.rates:
                cuts |= {days.first, *(day for day in table.change_dates if day in days)}
                cuts |= {days.last + DAY} if days.last < date.max else set()
        self.change_dates = sorted(cuts)

    def matching(self, scope: Scope, day: date) -> list[UsageRate]:
        agreed = next((table.matching(scope, day) for days, table in self._contracts if day in days), [])
        replaced = {rate.unit for rate in agreed}
        return [*agreed, *(rate for rate in super().matching(scope, day) if rate.unit not in replaced)]
