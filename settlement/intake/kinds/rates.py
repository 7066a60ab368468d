"""A rate sheet: usage rates for any tariff."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from recordkeeping.errors import Refusal
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money
from settlement.intake.reader.problems import BadCell, Problem
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Choice, Style, Text, Type
from settlement.intake.rows import briefly, take_rows, tariffs_on_file
from tariffs.engine.names import did_you_mean, squeeze
from tariffs.engine.rates import Scope, UsageRate
from tariffs.engine.traffic import Unit
from tariffs.models import Rate, Tariff
from tariffs.operations.rates import check_rates, record_rate

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

INTERSTATE = "interstate"
UNITS = {
    Unit.MINUTE.value: ("minutes", "min", "MOU", "per minute", "per MOU", "access minute", "per access minute"),
    Unit.QUERY.value: ("queries", "per query", "dip"),
    Unit.MINUTE_MILE.value: ("per minute per mile", "per minute mile", "minute per mile", "MOU mile", "min mile"),
}


class RateOrInterstate(Type):
    expects = f"dollars, to ten places at most, or {INTERSTATE}"
    figure = Money(places=10)
    clues = Money.clues

    def read(self, text: str, style: Style) -> str:
        return INTERSTATE if squeeze(text) == INTERSTATE else self.figure.read(text, style)

    def value(self, standard: str) -> Any:
        return standard if standard == INTERSTATE else Decimal(standard)


class Rates:
    def __init__(self, job: Job) -> None:
        self.job, self.tariffs = job, tariffs_on_file()
        # The elements of each tariff that the file names, by their squeezed names.
        self.elements: dict[Tariff, dict[str, str]] = {}
        self.new_tariffs: set[Tariff] = set()
        self.seen: dict[tuple[Any, ...], Row] = {}
        self.notes: list[str] = []

    def take(self, row: Row) -> str:
        tariff = self.tariffs.get(row["tariff"]) or self.start_tariff(row["tariff"])
        rate = UsageRate(
            tariff=tariff.code,
            element=self.element(tariff, row["element"]),
            unit=row["unit"],
            figure=None if row["rate"] == INTERSTATE else row["rate"],
            effective=row["effective"],
            scope=Scope(*(row[name] or "" for name in Scope._fields)),
            section=row["section"] or "",
        )
        first = self.seen.setdefault((tariff, rate.element, rate.scope, rate.effective), row)
        if (first["rate"], first["unit"]) != (row["rate"], row["unit"]):
            raise BadCell("rate", f"differs from row {first.number}, for the same traffic and date.")
        change = record_rate(tariff, rate, self.job.upload.name, replace=self.job.options.replace)
        if change == "changed":
            self.notes.append(f"{tariff}, {rate.element}: the rate from {rate.effective} is now {row['rate']}.")
        return change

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


def load(table: "Table", job: Job) -> Summary:
    rates = Rates(job)
    summary = take_rows(table, rates.take)
    for tariff in rates.elements:
        try:
            check_rates(tariff)
        except Refusal as refusal:
            table.problems += map(Problem, str(refusal).splitlines())
    return replace(summary, notes=briefly(rates.notes))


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
    ],
    load=load,
    overwritten=lambda upload: True,
)
