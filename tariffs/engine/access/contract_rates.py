"""Usage rates agreed for one account, in place of its tariff's (Cox §7.1)."""

from collections.abc import Sequence
from datetime import date

from tariffs.engine.calendar import DAY, Period
from tariffs.engine.network import Site
from tariffs.engine.rates import Offer, RateTable, Scope


class ContractTable(RateTable):
    """On a contract's days, its rates for some traffic replace all the tariff's rates of the same unit for it."""

    def __init__(self, tariff: RateTable, contracts: Sequence[tuple[Period, RateTable]]) -> None:
        super().__init__(tariff.tariff, tariff.rates)
        self._contracts = contracts
        cuts = set(self.change_dates)
        for days, table in contracts:
            if table.rates:
                self.units |= table.units
                cuts |= {days.first, *(day for day in table.change_dates if day in days)}
                cuts |= {days.last + DAY} if days.last < date.max else set()
        self.change_dates = sorted(cuts)

    def offers(self, scope: Scope, day: date, site: Site | None = None) -> list[Offer]:
        """An office outside the zones of an agreed rate keeps the tariff's."""
        offered = next((table.offers(scope, day) for days, table in self._contracts if day in days), [])
        agreed = [offer for offer in offered if site is None or offer.reaches(site)]
        replaced = {offer.unit for offer in agreed}
        return [*agreed, *(offer for offer in super().offers(scope, day) if offer.unit not in replaced)]
