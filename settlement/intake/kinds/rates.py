"""A rate sheet: usage rates for any tariff."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from accounts.models import EndOffice
from recordkeeping.errors import Refusal
from settlement.billing.price_previews import PricesBefore, as_stored
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money, Whole
from settlement.intake.reader.problems import BadCell, BadFile, Problem
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice, Style, Text, Type
from settlement.intake.rows import briefly, take_rows, tariffs_on_file
from tariffs.engine.names import did_you_mean, squeeze
from tariffs.engine.network import name_key
from tariffs.engine.rates import INTERSTATE, Place, Scope, UsageRate, read_mirror, row_problems
from tariffs.engine.traffic import Unit
from tariffs.engine.wording import first_few
from tariffs.models import Rate, Tariff
from tariffs.operations.rates import NewRates, WiderRate, check_rates, record_rate

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

UNITS = {
    Unit.MINUTE.value: ("minutes", "min", "MOU", "per minute", "per MOU", "access minute", "per access minute"),
    Unit.QUERY.value: ("queries", "per query", "dip"),
    Unit.MINUTE_MILE.value: ("per minute per mile", "per minute mile", "minute per mile", "MOU mile", "min mile"),
    Unit.MINUTE_TERMINATION.value: (
        "per minute per termination",
        "minute per termination",
        "per termination",
        "MOU termination",
    ),
    Unit.HUNDRED_MINUTES.value: (
        "per 100 minutes",
        "hundred minutes",
        "per hundred minutes",
        "100 MOU",
        "per 100 MOU",
        "per 100 access minutes",
    ),
    Unit.CALL.value: ("calls", "per call", "message", "per message"),
}
MILES = Whole(most=9_999)


class WiderFile(BadFile, WiderRate):
    """Some of its rows are wider than older ones."""


class RateOrInterstate(Type):
    expects = f"dollars, to ten places at most, or {INTERSTATE}, or {INTERSTATE}: and an element's name"
    figure = Money(places=10)
    clues = Money.clues

    def read(self, text: str, style: Style) -> str:
        if (name := read_mirror(text)) is None:
            return self.figure.read(text, style)
        return f"{INTERSTATE}: {Text(100).read(name, style)}" if name else INTERSTATE

    def value(self, standard: str) -> Any:
        return standard if standard.startswith(INTERSTATE) else Decimal(standard)


class Rates:
    def __init__(self, job: Job, table: "Table | None" = None) -> None:
        self.job, self.tariffs = job, tariffs_on_file()
        self.has_until = table is None or table.has("until")
        self.stated: dict[str, list[UsageRate]] = defaultdict(list)
        for row in table.rows() if table else ():
            self.stated[row["tariff"].casefold()].append(rate_in(row))
        self.new_rates: dict[Tariff, NewRates] = {}
        self.wider = False
        # The elements of each tariff that the file names, by their squeezed names.
        self.elements: dict[Tariff, dict[str, str]] = {}
        self.new_tariffs: set[Tariff] = set()
        self.seen: dict[tuple[Any, ...], Row] = {}
        self.notes: list[str] = []

    def take(self, row: Row) -> str:
        tariff = self.tariffs.get(row["tariff"]) or self.start_tariff(row["tariff"])
        rate = replace(rate_in(row), tariff=tariff.code, element=self.element(tariff, row["element"]))
        for column, reason in row_problems(rate).items():
            raise BadCell(column, reason)
        first = self.seen.setdefault((tariff, rate.element, rate.scope, rate.place.key, rate.effective), row)
        if (first["rate"], first["unit"], first["until"]) != (row["rate"], row["unit"], row["until"]):
            column = "rate" if first["until"] == row["until"] else "until"
            raise BadCell(column, f"differs from row {first.number}, for the same traffic and date.")
        rows, replacing = self.rows_for(tariff, rate), self.job.options.replace
        how = {"replace": replacing, "keep_until": rows == [rate] and not self.has_until}
        changes = {record_rate(tariff, each, self.job.upload.name, **how) for each in rows}
        if rows != [rate]:
            priced = first_few([each.applies_to for each in rows if each.figure == rate.figure]) or "no traffic"
            self.notes.append(
                f"{tariff}, {rate.element}: from {rate.effective}, {rate.price} is the rate for {priced}."
            )
        elif "changed" in changes:
            until = f", until {rate.until}" if rate.until else ""
            self.notes.append(f"{tariff}, {rate.element}: the rate from {rate.effective} is now {row['rate']}{until}.")
        return next((each for each in ("changed", "added") if each in changes), "unchanged")

    def rows_for(self, tariff: Tariff, rate: UsageRate) -> list[UsageRate]:
        if tariff not in self.new_rates:
            stated, options = self.stated[tariff.code.casefold()], self.job.options
            self.new_rates[tariff] = NewRates(tariff, stated, replace=options.replace, add=options.add)
        try:
            return self.new_rates[tariff].rows_for(rate)
        except WiderRate:
            self.wider = True
            raise

    def empty_zones(self) -> list[str]:
        known = {name_key(name) for office in EndOffice.objects.all() for name in (office.clli, *office.zones)}
        named = {rate.place.zone for rates in self.stated.values() for rate in rates if rate.place.zone}
        empty = first_few(sorted(zone for zone in named if name_key(zone) not in known))
        return [f"No end office on file is in {empty} yet. Give the offices their zones."] if empty else []

    def start_tariff(self, code: str) -> Tariff:
        self.notes.append(f"{code} is a new tariff.{did_you_mean(code, self.older_codes(), cutoff=0.85)}")
        tariff = self.tariffs.add(Tariff.objects.create(code=code))
        self.new_tariffs.add(tariff)
        return tariff

    def older_codes(self) -> list[str]:
        return [code for code, tariff in self.tariffs.records.items() if tariff not in self.new_tariffs]

    def element(self, tariff: Tariff, name: str) -> str:
        """Every element that matches is charged, so a second spelling of one would bill its minutes twice."""
        if tariff not in self.elements:
            names = Rate.objects.filter(tariff__in=tariff.lineage()).values_list("element", flat=True)
            self.elements[tariff] = {squeeze(each): each for each in names}
        known = self.elements[tariff]
        if squeeze(name) not in known and known and tariff not in self.new_tariffs:
            hint = did_you_mean(name, known.values())
            self.notes.append(f"{name} is a new element of {tariff}, charged on top of its others.{hint}")
        return known.setdefault(squeeze(name), name)


def rate_in(row: Row) -> UsageRate:
    mirrors = read_mirror(row["rate"]) if isinstance(row["rate"], str) else None
    return UsageRate(
        tariff=row["tariff"],
        element=row["element"],
        unit=row["unit"],
        figure=row["rate"] if mirrors is None else None,
        mirrors=mirrors or "",
        effective=row["effective"],
        until=row["until"],
        scope=Scope(*(row[name] or "" for name in Scope._fields)),
        place=Place(row["zone"] or "", row["segment"] or "", row["over_miles"], row["to_miles"]),
        section=row["section"] or "",
    )


def load(table: "Table", job: Job) -> Summary:
    rates = Rates(job, table)
    before = PricesBefore(rates.stated) if job.options.dry_run else None
    summary = take_rows(table, rates.take)
    if rates.wider:
        raise WiderFile(table.problems)
    for tariff in rates.elements:
        try:
            check_rates(tariff)
        except Refusal as refusal:
            table.problems += map(Problem, str(refusal).splitlines())
    prices = as_stored(before.sheets()) if before and not table.problems else []
    return replace(summary, prices=prices, notes=[*briefly(rates.notes), *rates.empty_zones()])


def scope(column: Column, words: Mapping[str, tuple[str, ...]]) -> Column:
    return replace(column, type=Choice({**words, "": ("any", "all", "both")}), help="Blank means any.").optional()


KIND = Kind(
    name="rates",
    title="Rates",
    about="Usage rates for any tariff. A tariff code that is not on file starts a new tariff.",
    columns=[
        columns.TARIFF,
        Column("element", Text(100), ("rate element", "element name"), help="As it should read on the bill."),
        Column("unit", Choice(UNITS), ("units", "per", "UOM")),
        Column("rate", RateOrInterstate(), ("price", "unit price", "unit rate")),
        Column("effective", Day(years_ahead=10), ("effective date", "eff date", "eff", "effective from")),
        scope(columns.JURISDICTION, columns.JURISDICTIONS),
        scope(columns.DIRECTION, columns.DIRECTIONS),
        scope(columns.ROUTING, columns.ROUTINGS),
        scope(columns.TRAFFIC, columns.TRAFFICS),
        Column("section", Text(40), ("tariff section",), help="Where the tariff states it.").optional(),
        Column(
            "zone",
            Text(60),
            ("end office", "CLLI", "rate zone", "rate band", "ILEC area"),
            help="A zone's name, or one end office's CLLI.",
        ).optional(),
        Column("segment", Text(40), ("route segment",), help="Blank means each segment of the route.").optional(),
        Column("over_miles", MILES, ("miles over",), help="For a band: more than this many.").optional(),
        Column("to_miles", MILES, ("miles to", "up to miles"), help="Up to and including this many.").optional(),
        Column(
            "until",
            Day(years_ahead=30),
            ("last day", "end date", "effective until", "effective through"),
            help="The rate's last day.",
        ).optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
