"""One-time charges and credits. Files may overlap: a charge that an earlier file had is passed over."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from accounts.models import Account, Charge, Circuit, Upload
from accounts.queries.circuits import customer, plan_fees, stay_on
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money, Number, Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code, Text
from settlement.intake.rows import accounts_on_file, briefly, take_rows
from tariffs.engine.entered import TIME_LOST, ChargeRating
from tariffs.engine.lines import Hold
from tariffs.engine.names import did_you_mean
from tariffs.queries import TariffShelf

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

SAME = ("account_id", "charge_date", "code", "quantity", "workers", "amount", "description", "circuit_id", "plan")


def load(table: "Table", job: Job) -> Summary:
    accounts, shelf, notes = accounts_on_file(), TariffShelf(), []
    # Equal rows within one file add up, as two people can do the same work.
    seen: Counter[tuple[Any, ...]] = Counter()

    def take(row: Row) -> str:
        charge = charge_in(row, accounts.named_in(row, "account"))
        same = {name: getattr(charge, name) for name in SAME}
        seen[tuple(same.values())] += 1
        earlier = Charge.objects.filter(**same).exclude(upload=job.upload).count()
        if seen[tuple(same.values())] <= earlier and not job.options.add:
            notes.append(f"Row {row.number}: {charge} is already on file. If it is a further one, load it with --add.")
            return "already on file"
        charge.upload = job.upload
        charge.save()
        notes.extend(f"Row {row.number}: {remark}" for remark in remarks(charge, shelf))
        return "added"

    summary = take_rows(table, take)
    summary.notes = briefly(notes)
    return summary


def charge_in(row: Row, account: Account) -> Charge:
    given = {
        name: row[name] for name in ("quantity", "workers", "amount", "description", "plan") if row[name] is not None
    }
    charge = Charge(
        account=account, charge_date=row["date"], code=row["charge"], circuit=circuit_in(row, account), **given
    )
    try:
        charge.full_clean()
    except ValidationError as error:
        errors = error.update_error_dict({})
        raise ValidationError({"charge" if name == "code" else name: errors[name] for name in errors}) from None
    return charge


def remarks(charge: Charge, shelf: TariffShelf) -> Iterator[str]:
    account = charge.account
    if charge.charge_date < account.start_date:
        yield f"{charge} is before {account} starts, so it is not billed."
    elif charge.code in TIME_LOST:
        try:
            if not ChargeRating(charge.frozen(), customer(account, shelf), partial(plan_fees, account, shelf)).owed():
                yield f"{charge} earns no credit: it is too short, or the service has no monthly charge."
        except Hold as hold:
            yield str(hold)


def circuit_in(row: Row, account: Account) -> Circuit | None:
    if not row["circuit"]:
        return None
    if circuit := stay_on(account, row["circuit"], row["date"]):
        return circuit
    advice = did_you_mean(row["circuit"], account.circuits.values_list("code", flat=True))
    raise BadCell("circuit", f"is not one of {account}'s circuits.{advice}")


def withdraw(upload: Upload) -> str:
    Charge.objects.filter(upload=upload).delete()
    return "Its charges are removed, and the next bills take back any that were billed."


KIND = Kind(
    name="charges",
    title="One-time charges",
    about="Labor, other charges, and credits. Each goes on the first bill dated on or after its day.",
    columns=[
        columns.ACCOUNT,
        Column("date", Day(), ("charge date", "work date", "service date")),
        Column("charge", Text(100), ("charge code", "charge type"), help="Such as labor-basic, outage or other."),
        Column(
            "quantity",
            Number(places=4, most=1_000_000),
            ("qty",),
            help="Minutes for labor, hours for an outage, days for a late installation; otherwise how many.",
        ).optional(),
        replace(columns.AMOUNT, type=Money(signed=True), help="The whole amount, if it is agreed.").optional(),
        Column("description", Text(500), ("memo", "details"), help="As it should read on the bill.").optional(),
        Column("circuit", Code(100), ("circuit ID", "ECCKT"), help="The circuit that it concerns.").optional(),
        Column("workers", Whole(least=1, most=999), ("technicians",), help="For labor. If blank, one.").optional(),
        Column("plan", Text(100), help="For an outage of one toll plan among several.").optional(),
    ],
    one_of=[["quantity", "amount"]],
    load=load,
    withdraw=withdraw,
)
