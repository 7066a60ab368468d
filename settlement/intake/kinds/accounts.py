"""Billing accounts, with their carriers, CICs and contracts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from accounts.models import Account, Carrier, Cic, Contract
from accounts.models.tariff_changes import ROLES
from accounts.operations.cics import add_cic, remove_other_cics
from accounts.operations.tariff_changes import change_tariffs, undated_notice
from recordkeeping.prepared import prepared
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader import values
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code, Emails, Style, Text, YesNo
from settlement.intake.rows import accounts_on_file, briefly, carriers_on_file, save, take_rows, tariffs_on_file
from settlement.usage.operations.suspense import follow_accounts, notes_of_moves
from tariffs.engine.calendar import DAY

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


class Cics(values.Cic):
    expects = "four digits; several with spaces between them"

    def read(self, text: str, style: Style) -> str:
        codes = {values.Cic.read(self, code, style) for code in re.split(r"[\s,;/|]+", text) if code}
        return " ".join(sorted(codes))


class Accounts:
    def __init__(self) -> None:
        self.accounts, self.carriers, self.tariffs = accounts_on_file(), carriers_on_file(), tariffs_on_file()
        self.first_rows: dict[tuple[str, date | None], Row] = {}
        self.notes: list[str] = []
        # The CICs that the file gives an account for a day, over all its rows.
        self.dated_cics: dict[str, dict[date, set[str]]] = {}
        self.given_on: dict[date, set[str]] = defaultdict(set)
        self.added_cics: list[tuple[Account, str]] = []

    def gather_cics(self, row: Row) -> None:
        if row["effective"] and row["cic"]:
            by_day = self.dated_cics.setdefault(row["account"].casefold(), {})
            by_day.setdefault(row["effective"], set()).update(row["cic"].split())
            self.given_on[row["effective"]].update(row["cic"].split())

    def take(self, row: Row) -> str:
        self.check_against_earlier_row(row)
        on_file = self.accounts.get(row["account"])
        # A fresh copy, so that a row that is refused leaves nothing behind for the next.
        account = Account.objects.select_for_update(no_key=True).get(pk=on_file.pk) if on_file else Account()
        carrier = self.carriers.get(row["carrier"]) or Carrier.objects.create(name=row["carrier"])
        tariffs = {role: self.tariffs.named_in(row, role) for role in ROLES if row[role]}
        before = account.latest_tariffs
        fields = {
            "ban": account.ban or row["account"],
            "carrier": carrier,
            **({} if on_file and row["effective"] else tariffs),
            **{
                name: row[name]
                for name in ("bill_day", "acna", "state", "email", "address", "usage_wait_days", "needs_approval")
            },
            "start_date": row["start"],
            "stop_date": row["stop"],
        }
        changes = [save(account, fields, self.notes), self.add_cics(account, row), self.add_contract(account, row)]
        if row["effective"]:
            moves = change_tariffs(account, tariffs, row["effective"])
            self.notes += moves
            changes += ["changed"] if moves else []
        elif on_file and before != account.latest_tariffs:
            self.notes += undated_notice(account)
        self.accounts.add(account)
        self.carriers.add(carrier)
        return "changed" if on_file and set(changes) != {"unchanged"} else changes[0]

    def check_against_earlier_row(self, row: Row) -> None:
        """An account may have a row for each of its CICs, and for each day on which its tariffs change."""
        for day in (None, row["effective"]):
            first = self.first_rows.setdefault((row["account"].casefold(), day), row)
            dated = day is None and first["effective"] and row["effective"]
            self.check_against(first, row, may_differ=("cic", "effective", *ROLES) if dated else ("cic",))

    def check_against(self, first: Row, row: Row, may_differ: tuple[str, ...]) -> None:
        for name in row:
            if name not in may_differ and row[name] != first[name]:
                raise BadCell(name, f"differs from row {first.number}, for the same account.")

    def add_cics(self, account: Account, row: Row) -> str:
        """All of an account's dated lists are taken with its first row, earliest first."""
        if not row["cic"] and row["account"].casefold() not in self.dated_cics:
            return "unchanged"
        before = _cics_of(account)
        for day, codes in sorted(self.dated_cics.pop(row["account"].casefold(), {}).items()):
            # A list that repeats some of the account's CICs is its whole list. Any other adds to them, and the
            # account gives up only those that the file gives to another on that day.
            held = set(account.cics_held(day - DAY, day))
            ever = set(account.cics.values_list("code", flat=True))
            kept = codes if codes & held else codes | (ever - self.given_on[day])
            self.notes += [f"{account} gives up CIC {it} on {day}." for it in remove_other_cics(account, kept, day)]
            self.added_cics += [(account, code) for code in sorted(codes) if add_cic(account, code, day)]
        undated = [] if row["effective"] else (row["cic"] or "").split()
        self.added_cics += [(account, code) for code in undated if add_cic(account, code)]
        return "unchanged" if _cics_of(account) == before else "added"

    def shared_cics(self) -> Iterator[str]:
        for account, code in self.added_cics:
            for other in _holders(code, account.pk):
                yield f"{account} shares CIC {other} with {other.account}, so their usage must give the BAN."

    def add_contract(self, account: Account, row: Row) -> str:
        if not row["contract_start"]:
            if row["contract_end"]:
                raise BadCell("contract_end", "needs a contract_start.")
            return "unchanged"
        contract = account.contracts.filter(start_date=row["contract_start"]).first() or Contract(account=account)
        try:
            change = save(contract, {"start_date": row["contract_start"], "end_date": row["contract_end"]}, self.notes)
            contract.refuse_overlap()
        except ValidationError as error:
            column = "contract_end" if row["contract_end"] else "contract_start"
            raise BadCell(column, " ".join(error.messages)) from error
        return change


@prepared
def _holders(code: str, but_for: int) -> QuerySet[Cic]:
    return Cic.objects.filter(code=code, stop_date=None, account__stop_date=None).exclude(account=but_for)


def _cics_of(account: Account) -> set[tuple[object, ...]]:
    return {(each.pk, each.code, each.start_date, each.stop_date) for each in account.listed("cics")}


def load(table: "Table", job: Job) -> Summary:
    accounts = Accounts()
    for row in table.rows():
        accounts.gather_cics(row)
    summary = take_rows(table, accounts.take)
    summary.notes = briefly([*accounts.notes, *accounts.shared_cics()])
    if not table.problems:
        summary.notes += notes_of_moves(follow_accounts())
    return summary


KIND = Kind(
    name="accounts",
    title="Accounts",
    about="Who is billed, under which tariffs, and on which day. A blank cell leaves what is on file as it is.",
    columns=[
        columns.ACCOUNT,
        columns.CARRIER,
        columns.TARIFF,
        Column("bill_day", Whole(least=1, most=31), ("billing day", "cycle day", "bill cycle"), help="1 to 31."),
        Column("start", Day(), ("start date",), help="The day on which this system starts billing the account."),
        Column("interstate_tariff", Code(upper=True), ("FCC tariff",), help="Prices interstate minutes.").optional(),
        Column("ilec_tariff", Code(upper=True), help="The floor under a contract's discount.").optional(),
        Column("local_tariff", Code(upper=True), help="Prices local and transit minutes.").optional(),
        Column(
            "effective",
            Day(years_ahead=10),
            ("effective date",),
            help="The first day of this row's tariffs and CICs. If blank, what has been billed keeps the old ones.",
        ).optional(),
        Column("cic", Cics(), ("CICs", *columns.CIC.synonyms)).optional(),
        Column("acna", Code(3, upper=True), ("ACNA code",), help="Three letters, which bills print.").optional(),
        columns.STATE.optional(),
        Column("email", Emails(500), ("email address", "billing email")).optional(),
        Column("address", Text(500, multiline=True), ("billing address", "mailing address")).optional(),
        Column("stop", Day(years_ahead=30), ("stop date",), help="The first day without service.").optional(),
        Column("contract_start", Day(years_ahead=30), ("contract start date",)).optional(),
        Column("contract_end", Day(years_ahead=30), ("contract end date",), help="Five years, if blank.").optional(),
        Column("usage_wait_days", Whole(least=0, most=27), help="How long a bill waits for its usage.").optional(),
        Column("needs_approval", YesNo(), help="Whether staff approve each bill before it is issued.").optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
