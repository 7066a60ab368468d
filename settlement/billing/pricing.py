"""Gathering all that prices an account's access usage."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from django.db.models import QuerySet

from accounts.models import Upload
from accounts.queries.factors import FactorFile
from accounts.queries.routes import RouteMap
from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill
from settlement.billing.purchases import discount_for
from tariffs.engine.access.contract_rates import ContractTable
from tariffs.engine.access.factors import Factors
from tariffs.engine.access.groups import Usage, measured_piu, over_floor
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.access.rating import Pricing
from tariffs.engine.calendar import DAY
from tariffs.engine.rates import RateTable


class Pricer:
    """Prices any of an account's periods as that period's own bill would."""

    def __init__(self, bill: Bill) -> None:
        self.bill = bill
        self.factor_file = FactorFile(bill.account)
        self._routes = RouteMap(bill.account)

    def factors(self, own_bill_date: date) -> Factors:
        return self.factor_file.on(
            own_bill_date, replace(self.bill, bill_date=own_bill_date).tariff.factor_rules(own_bill_date)
        )

    def pricing(self, own_bill_date: date, standing: Sequence[Usage]) -> Pricing:
        """`standing` is all the period's usage, billed or not, since the PIU and the floor are measured on it all."""
        pricing = self.undiscounted(own_bill_date)
        rows, uploads = pricing.as_priced(standing), {row.upload_id for row in standing}
        return replace(
            pricing,
            discount=discount_for(replace(self.bill, bill_date=own_bill_date)),
            files=dict(_file_names(uploads)),
            measured_piu=measured_piu(rows),
            over_floor=over_floor(rows, pricing.factors),
        )

    def undiscounted(self, own_bill_date: date) -> Pricing:
        """The period's rates, routes and factors, which wait for no usage and no other bill."""
        own_bill = replace(self.bill, bill_date=own_bill_date)
        under_contract, moves = own_bill.account.contract_on(own_bill_date) is not None, self._moves(own_bill)
        return Pricing(
            period=own_bill.period,
            tariffs=self._tariffs(under_contract, moves[0]),
            later_tariffs=[(day, self._tariffs(under_contract, day)) for day in moves[1:]],
            factors=self.factors(own_bill_date),
            under_contract=under_contract,
            route=partial(self._routes.segments, day=own_bill.period.last),
            zones=self._routes.zones,
        )

    def _moves(self, own_bill: Bill) -> list[date]:
        """The first day of each set of tariffs that the period's usage may take."""
        account = own_bill.account
        # An undated change takes whole periods, and with them the days by which a row reaches back.
        undated = [each.effective_date for each in account.listed("tariff_changes") if each.undated]
        since = max([day for day in undated if day <= own_bill.period.first], default=date.min)
        return [since, *(day for day in account.tariff_change_dates() if since < day < own_bill.bill_date)]

    def _tariffs(self, under_contract: bool, first_day: date) -> AccountTariffs:
        account = self.bill.account
        ids = account.tariffs_on(first_day)
        own = self.bill.shelf[ids.tariff_id].rates
        if under_contract:
            # A change waits for the first period that starts on or after it (Cox §7.2.2).
            own = own.deferred(lambda day: account.cycle.after(day - DAY))
        agreements = account.listed("contract_rates")
        if agreed := [(each.days, self.bill.shelf[each.tariff_id].rates) for each in agreements]:
            own = ContractTable(own, agreed)
        others = (ids.interstate_tariff_id, ids.ilec_tariff_id, ids.local_tariff_id)
        return AccountTariffs(own, *map(self._rates, others))

    def _rates(self, tariff_id: int | None) -> RateTable | None:
        return self.bill.shelf[tariff_id].rates if tariff_id else None


@prepared
def _file_names(uploads: Collection[int]) -> QuerySet[Upload, tuple[int, str]]:
    return Upload.objects.filter(pk__among=uploads).order_by().values_list("pk", "name")
