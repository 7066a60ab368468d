"""The circuit inventory. A row that is loaded again gives its circuit a stop, a new figure or a correction."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db.models import Max

from accounts.models import Account, Circuit, CircuitChange, EndOffice
from accounts.models.contract_rates import price_list
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money, Percent, Whole
from settlement.intake.reader.problems import BadCell, BilledCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Clli, Code, Text
from settlement.intake.rows import Register, accounts_on_file, briefly, save, take_rows
from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.circuits.schedule import Services
from tariffs.engine.lines import Hold
from tariffs.engine.mileage import airline_miles
from tariffs.queries import TariffShelf

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

COORDINATES = ("v1", "h1", "v2", "h2")
# Once a circuit is billed, a new figure for one of these applies from the next bill.
DATED = ("interstate_percent", "monthly")


class Inventory:
    def __init__(self, job: Job) -> None:
        self.job, self.shelf = job, TariffShelf()
        self.accounts, self.offices = accounts_on_file(), Register("an end office", EndOffice.objects.all())
        self.taken: set[int] = set()
        self.notes: list[str] = []

    def take(self, row: Row) -> str:
        account = self.accounts.named_in(row, "account")
        circuit = self.on_file(account, row) or Circuit(account=account, code=row["circuit"], upload=self.job.upload)
        circuit.corrects_start = self.job.options.replace
        values, repriced = self.values(account, row), False
        if circuit.pk and not self.job.options.replace and (billed := last_billed(circuit)):
            refuse_renewal(circuit, values)
            repriced = self.reprice(circuit, {name: values.pop(name) for name in DATED}, row["changed"] or billed)
        change = save(circuit, values, self.notes)
        self.taken.add(circuit.pk)
        if change != "unchanged" or repriced:
            self.notes += self.remarks(circuit, row)
        return "changed" if repriced else change

    def on_file(self, account: Account, row: Row) -> Circuit | None:
        """The stay with this start, or else the one whose days the row overlaps, and so corrects."""
        stays = account.circuits.filter(code__iexact=row["circuit"])
        overlapping = stays.exclude(stop_date__lte=row["start"]).filter(start_date__lt=row["stop"] or date.max)
        return stays.filter(start_date=row["start"]).first() or overlapping.exclude(pk__in=self.taken).first()

    def values(self, account: Account, row: Row) -> dict[str, Any]:
        listed = price_list(account, self.shelf).find(Services, row["service"], max(row["start"], account.start_date))
        return {
            "service": listed.code if listed else row["service"],
            "start_date": row["start"],
            "stop_date": row["stop"] and max(row["stop"], row["notice"] or date.min),
            "notice_date": row["notice"],
            "miles": miles_in(row),
            **{name: self.offices.if_named_in(row, name) for name in ("a_end", "z_end")},
            **{name: row[name] for name in ("term_months", "channels", "install", "termination", *DATED)},
        }

    def reprice(self, circuit: Circuit, figures: dict[str, Any], day: date) -> bool:
        now = circuit.frozen().on(date.max)
        figures = {name: value for name, value in figures.items() if value not in (None, getattr(now, name))}
        if figures:
            day = max([day, *(change.day for change in now.changes)])
            CircuitChange.objects.create(circuit=circuit, received_date=day, **figures)
            self.notes += [
                f"{circuit}: {name.replace('_', ' ')} is {value} from the bill of {circuit.account.cycle.after(day)}. "
                "To correct the earlier bills too, edit the circuit."
                for name, value in figures.items()
            ]
        return bool(figures)

    def remarks(self, circuit: Circuit, row: Row) -> Iterator[str]:
        if row["stop"] and row["notice"] and row["stop"] < row["notice"]:
            yield f"{circuit}: it stops on {circuit.stop_date}, the day that the notice arrived."
        facts, day = circuit.frozen().on(date.max), max(circuit.start_date, circuit.account.start_date)
        priced = CircuitPrices(facts, day, price_list(circuit.account, self.shelf))
        try:
            priced.monthly()
            if circuit.is_billed_from_its_start and circuit.install is None and not priced.installation().amount:
                yield f"{circuit}: no installation charge is given, so none is billed."
        except Hold as hold:
            yield f"{hold} Until then, the bills of {circuit.account} are held."


def last_billed(circuit: Circuit) -> date | None:
    return circuit.account.invoices.filter(bill_date__gte=circuit.start_date).aggregate(day=Max("bill_date"))["day"]


def refuse_renewal(circuit: Circuit, values: dict[str, Any]) -> None:
    term = circuit.term_months if values["term_months"] is None else values["term_months"]
    if reason := circuit.renewal(values["start_date"], values["service"], term):
        raise BilledCell("start", f"{reason} To correct those bills, load the file as a replacement (--replace).")


def miles_in(row: Row) -> int | None:
    coordinates = [row[name] for name in COORDINATES]
    if all(each is None for each in coordinates):
        return row["miles"]
    if None in coordinates:
        raise BadCell(COORDINATES[coordinates.index(None)], "is blank. Give all of v1, h1, v2 and h2, or none.")
    miles = airline_miles(*coordinates)
    if row["miles"] not in (None, miles):
        raise BadCell("miles", f"differs from the {miles} that the coordinates give. Leave one or the other blank.")
    return miles


def load(table: "Table", job: Job) -> Summary:
    inventory = Inventory(job)
    summary = take_rows(table, inventory.take, key=("account", "circuit", "start"))
    summary.notes = briefly(inventory.notes)
    return summary


KIND = Kind(
    name="circuits",
    title="Circuits",
    about="Dedicated circuits. Load a row again to give it a stop. A blank cell leaves what is on file as it is.",
    columns=[
        columns.ACCOUNT,
        Column("circuit", Code(100), ("circuit ID", "ECCKT", "ckt", "ckt ID"), help="The circuit's ID."),
        Column("service", Text(60), ("service type", "circuit type"), help="Such as DS1, DS3 or Ethernet."),
        Column("start", Day(), ("start date", "install date", "installed", "in service")),
        Column("term_months", Whole(most=360), ("term",), help="Blank or 0 for an agreed price with none.").optional(),
        Column(
            "stop", Day(years_ahead=30), ("stop date", "disconnect date"), help="The first day without service."
        ).optional(),
        Column("notice", Day(), ("notice date",), help="When the notice to disconnect arrived.").optional(),
        Column("miles", Whole(most=20_000), ("mileage", "airline miles"), help="0 in one wire center.").optional(),
        *(Column(name, Whole(most=99_999), help="V and H, in place of miles.").optional() for name in COORDINATES),
        Column("a_end", Clli(), ("A CLLI", "A location"), help="A wire center on file, in place of miles.").optional(),
        Column("z_end", Clli(), ("Z CLLI", "Z location"), help="The wire center at the other end.").optional(),
        Column("channels", Whole(most=672), ("64 Kbps channels",), help="For mileage by the 64 Kbps.").optional(),
        Column("interstate_percent", Percent(), ("percent interstate", "interstate", "PIU")).optional(),
        Column("monthly", Money(), ("MRC", "monthly charge", "monthly rate"), help="If agreed.").optional(),
        Column("install", Money(), ("NRC", "installation", "installation charge"), help="If agreed.").optional(),
        Column("termination", Money(), ("termination charge", "ETL"), help="If agreed; 0 waives it.").optional(),
        Column("changed", Day(), ("change date",), help="When a new interstate_percent or monthly arrived.").optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
