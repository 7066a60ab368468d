"""The price sheet of an account, or of a tariff by itself."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property, partial

from django.db.models import Q

from accounts.models import Account, ContractRates, EndOffice, Route
from accounts.models.tariff_changes import TariffIds
from accounts.queries.routes import RouteMap
from settlement.billing.bill import Bill
from settlement.billing.pricing import Pricer
from settlement.billing.purchases import discount_for
from settlement.usage.models import UsageRow
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.access.rating import Pricing
from tariffs.engine.access.sheet.areas import SAMPLE_MILES, Network
from tariffs.engine.access.sheet.costs import Basis
from tariffs.engine.access.sheet.sheets import PriceSheet, price_sheet
from tariffs.engine.lines import Hold
from tariffs.engine.network import Site
from tariffs.engine.rates import RateTable, UsageRate
from tariffs.engine.traffic import Direction, Jurisdiction, Traffic
from tariffs.models import Tariff
from tariffs.queries import TariffShelf

INTRASTATE, INTERSTATE, LOCAL = Jurisdiction.INTRASTATE.value, Jurisdiction.INTERSTATE.value, Jurisdiction.LOCAL.value
# What a tariff prices, by the field in which an account names it.
PRICES = dict(zip(TariffIds._fields, ([INTRASTATE], [INTERSTATE], [INTRASTATE, INTERSTATE], [LOCAL]), strict=True))
# Takes a tariff's id.
Tables = Callable[[int], RateTable]


def account_sheet(
    account: Account, day: date, end_office: str = "", miles: int = SAMPLE_MILES, *, for_staff: bool = True
) -> PriceSheet:
    """What that day's usage costs on the bill that covers it."""
    bill = Bill(account, account.cycle.after(day), day)
    pricing = Pricer(bill).undiscounted(bill.bill_date)
    tariffs = pricing.tariffs_on(day)
    if not any(table.units for table in tariffs.tables):
        return PriceSheet(subject=account.ban, day=day, areas=(), notes=("Its tariffs have no usage rates.",))
    notes = [f"Usage on {day} goes on the bill of {bill.bill_date}.", *_tariff_notes(bill, day, pricing)]
    try:
        discount = discount_for(bill)
    except Hold as hold:
        discount = None
        why = f" {hold}" if for_staff else ""
        notes.append(f"The prices are before the contract's discount, which cannot be told yet.{why}")
    if discount:
        notes.append(discount.explanation())
        notes += [] if for_staff else ["Until that bill is issued, further purchases can change the tier."]
    jurisdictions = [INTRASTATE, INTERSTATE, *([LOCAL] if tariffs.local else [])]
    basis = Basis(
        day=day, tariffs=dict.fromkeys(jurisdictions, tariffs), under_contract=pricing.under_contract, discount=discount
    )
    used = UsageRow.objects.standing().filter(account=account).order_by().values_list("end_office", flat=True)
    sheet = price_sheet(account.ban, basis, _network(pricing.site, end_office, miles, used.distinct()))
    return replace(sheet, notes=tuple(notes), holds=tuple(dict.fromkeys(_missing_pvu(pricing))))


def _tariff_notes(bill: Bill, day: date, pricing: Pricing) -> Iterator[str]:
    tariffs = pricing.tariffs_on(day)
    tables = {"own": tariffs.own, "interstate": tariffs.interstate, "ILEC": tariffs.ilec, "local": tariffs.local}
    named = [f"{table.tariff} ({role})" for role, table in tables.items() if table]
    yield f"The account's tariffs that day: {', '.join(named)}."
    for agreed in bill.account.contract_rates.all():
        if day in agreed.days:
            yield f"The agreed rates of {agreed.tariff} go before its tariff's."
    if pricing.under_contract:
        yield "Under its contract, a change to its own tariff waits for the next period."
        yield "A query costs no more than the ILEC's."
    if any(map(pricing.factors.rules.pvu.splits, Direction)):
        yield "Intrastate minutes that the PVU makes VoIP take the interstate prices."


def _missing_pvu(pricing: Pricing) -> Iterator[str]:
    for direction in filter(pricing.factors.rules.pvu.splits, Direction):
        try:
            pricing.factors.pvu(direction)
        except Hold as hold:
            yield str(hold)


def tariff_sheet(
    tariff: Tariff, day: date, end_office: str = "", miles: int = SAMPLE_MILES, interstate: Tariff | None = None
) -> PriceSheet:
    shelf = TariffShelf()
    return TariffInUse(tariff, day, lambda pk: shelf[pk].rates, interstate).sheet(None, end_office, miles)


class TariffInUse:
    """A tariff on one day, in the parts that accounts give it and beside the tariffs that most of them pair it with."""

    def __init__(self, tariff: Tariff, day: date, tables: Tables, interstate: Tariff | None = None) -> None:
        self.tariff, self.day, self.tables, self._chosen = tariff, day, tables, interstate
        self._rows = tables(tariff.pk).rates

    def sheet(self, before: Tables | None = None, end_office: str = "", miles: int = SAMPLE_MILES) -> PriceSheet:
        code, routes = self.tariff.code, RouteMap(None)
        if not self._rows:
            return PriceSheet(subject=code, day=self.day, areas=(), notes=("It has no usage rates.",))
        site = partial(Site, zones_of=routes.zones, route_of=partial(routes.segments, day=self.day))
        network = _network(site, end_office, miles)
        sheet = price_sheet(code, self._basis(self.tables), network, self._basis(before) if before else None)
        notes = list(self._notes())
        if any(area.routes for area in sheet.areas) and Route.objects.exclude(account=None).exists():
            notes.append("A route that is for one account shows only on that account's sheet.")
        return replace(sheet, notes=tuple(notes))

    @cached_property
    def mirrored_id(self) -> int | None:
        """The tariff whose rates its rows mean by "interstate"."""
        if self._chosen:
            return self._chosen.pk
        pk = self.tariff.pk
        usual = _commonest(ids.interstate_tariff_id for ids in self._uses if pk in (ids.tariff_id, ids.local_tariff_id))
        return usual or (pk if INTERSTATE in self._jurisdictions else None)

    def _basis(self, tables: Tables) -> Basis:
        own = tables(self.tariff.pk)
        mirrored, ilec = (tables(pk) if pk else None for pk in (self.mirrored_id, self._ilec_id))
        tariffs = {
            INTRASTATE: AccountTariffs(own, mirrored),
            INTERSTATE: AccountTariffs(own, own, ilec),
            LOCAL: AccountTariffs(own, mirrored, local=own),
        }
        shown = {name: each for name, each in tariffs.items() if name in self._jurisdictions}
        return Basis(day=self.day, tariffs=shown, for_account=False, partial=self._only_agreed)

    def _notes(self) -> Iterator[str]:
        if (first := self._rows[0].effective) > self.day:
            yield f"Its first rates take effect on {first}."
        if any(map(is_mirror, self._rows)):
            if self.mirrored_id:
                yield f"Where it says 'interstate', the rates are those of {self.tables(self.mirrored_id).tariff}."
            else:
                yield "No account pairs it with an interstate tariff yet, so the rates that mirror one are not checked."
        if self._ilec_id:
            yield f"Its interstate prices are checked against those of the ILEC, {self.tables(self._ilec_id).tariff}."
        if self._only_agreed:
            yield "These are agreed rates. An account's own sheet has them together with its tariff's."

    @cached_property
    def _uses(self) -> list[TariffIds]:
        """The tariffs of each account that has this one on the day, or else that is to have it."""
        pk = self.tariff.pk
        named = Q(*(Q(**{name: pk}) for name in (*TariffIds._fields, "tariff_changes__tariff")), _connector=Q.OR)
        accounts = Account.objects.filter(named).distinct().prefetch_related("tariff_changes")
        found = ([each.tariffs_on(day) for each in accounts] for day in (self.day, date.max))
        return next(filter(None, ([ids for ids in each if pk in ids] for each in found)), [])

    @cached_property
    def _ilec_id(self) -> int | None:
        return _commonest(ids.ilec_tariff_id for ids in self._uses if ids.interstate_tariff_id == self.tariff.pk)

    @cached_property
    def _only_agreed(self) -> bool:
        return not self._uses and ContractRates.objects.filter(tariff=self.tariff).exists()

    @cached_property
    def _jurisdictions(self) -> set[str]:
        """Those that accounts use it for, and those that its rows name. With no account, its rows must tell."""
        roles = {role for ids in self._uses for role, pk in ids._asdict().items() if pk == self.tariff.pk}
        named = {LOCAL if row.scope.traffic == Traffic.TRANSIT else row.scope.jurisdiction for row in self._rows}
        found = (named - {""}) | {each for role in roles for each in PRICES[role]}
        if not roles and "" in named and not found:
            found = {INTRASTATE} if any(map(is_mirror, self._rows)) else {INTRASTATE, INTERSTATE}
        return found


def is_mirror(row: UsageRate) -> bool:
    return row.figure is None and not row.unpriced


def _commonest(ids: Iterable[int | None]) -> int | None:
    counts = Counter(filter(None, ids))
    return min(counts, key=lambda pk: (-counts[pk], pk), default=None)


def _network(site: Callable[[str, str], Site], only: str, miles: int, used: Iterable[str] = ()) -> Network:
    if only:
        return Network(end_offices=[only], site=site, whole=False)
    # A tandem that is on file only as the far end of routes has no usage of its own.
    far_ends = Q(pk__in=Route.objects.exclude(far_end=None).values("far_end"), routes=None, zone="")
    on_file = EndOffice.objects.exclude(pk__in=EndOffice.objects.filter(far_ends)).values_list("clli", flat=True)
    return Network(end_offices=sorted({*on_file, *used}), site=site, sample_miles=miles)
