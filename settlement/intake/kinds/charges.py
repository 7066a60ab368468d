"""One-time charges and credits. Files may overlap: a charge that an earlier file had is passed over."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError

from accounts.models import Account, Charge, Circuit, Mention, Upload
from accounts.operations.charges import SAME as SAME
from accounts.operations.charges import hand_on_charges, likeness
from accounts.queries.circuits import customer, plan_fees, stay_on
from settlement.intake import columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.mentions import as_then, each_found, latest_change, mention, recover
from settlement.intake.reader.dates import Day
from settlement.intake.reader.numbers import Money, Number, Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import Code, Text
from settlement.intake.rows import accounts_on_file, briefly, take_rows
from tariffs.engine.entered import TIME_LOST, ChargeRating
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.names import did_you_mean
from tariffs.engine.wording import counted, first_few
from tariffs.queries import TariffShelf

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

REPEATED = "already on file"


def load(table: "Table", job: Job) -> Summary:
    accounts, shelf, notes = accounts_on_file(), TariffShelf(), []
    # Equal rows within one file add up, as two people can do the same work.
    seen: Counter[tuple[Any, ...]] = Counter()
    find = _repeated_in_place if job.instead_of else (lambda *_: None) if job.options.add else repeated

    def take(row: Row) -> str:
        charge = charge_in(row, accounts.named_in(row, "account"))
        if earlier := find(charge, job.upload, seen):
            mention(job.upload, Charge, earlier.pk)
            notes.append(f"Row {row.number}: {charge} is already on file. If it is a further one, load it with --add.")
            return REPEATED
        charge.upload = job.upload
        charge.save()
        notes.extend(f"Row {row.number}: {remark}" for remark in remarks(charge, shelf))
        return "added"

    summary = take_rows(table, take)
    summary.notes = briefly(notes)
    return summary


def repeated(charge: Charge, upload: Upload, seen: Counter[tuple[Any, ...]]) -> Charge | None:
    """The file's first such row stands for the first such charge on file, its second for the second, and so on."""
    same = likeness(charge)
    place = seen[tuple(same.values())]
    seen[tuple(same.values())] += 1
    return next(iter(Charge.objects.filter(**same).exclude(upload=upload).order_by("pk")[place : place + 1]), None)


def _repeated_in_place(charge: Charge, upload: Upload, seen: Counter[tuple[Any, ...]]) -> Charge | None:
    """For a file that goes in among the others. Of two files, it is the later that repeats, unless it adds."""
    same = likeness(charge)
    seen[tuple(same.values())] += 1

    def is_the_same_work(other: Charge) -> bool:
        if other.upload is None:
            return not upload.options.get("add") and other.history.earliest().history_date < upload.received_at
        later = other.upload if other.upload.order[0] > upload.order[0] else upload
        return not later.options.get("add")

    found = filter(is_the_same_work, Charge.objects.filter(**same).exclude(upload=upload).order_by("pk"))
    return next(islice(found, seen[tuple(same.values())] - 1, None), None)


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
            if not rating(charge, shelf).owed():
                yield f"{charge} earns no credit: it is too short, or the service has no monthly charge."
        except Hold as hold:
            yield str(hold)


def rating(charge: Charge, shelf: TariffShelf) -> ChargeRating:
    return ChargeRating(charge.frozen(), customer(charge.account, shelf), partial(plan_fees, charge.account, shelf))


def circuit_in(row: Row, account: Account) -> Circuit | None:
    if not row["circuit"]:
        return None
    if circuit := stay_on(account, row["circuit"], row["date"]):
        return circuit
    advice = did_you_mean(row["circuit"], account.circuits.values_list("code", flat=True))
    raise BadCell("circuit", f"is not one of {account}'s circuits.{advice}")


def withdraw(upload: Upload) -> str:
    warnings = recover(upload.kind, REPEATED, repeats_in)
    kept = hand_on_charges(upload)
    removed = list(Charge.objects.filter(upload=upload))
    notes = [f"Removed: {_summed(removed)}."]
    for charge in removed:
        charge.delete()
    if removed:
        notes.append("The next bills take back any that were billed.")
    if kept:
        notes.append(f"Still on file, from {first_few(sorted({str(each.upload) for each in kept}))}: {_summed(kept)}.")
    return " ".join(notes + warnings)


def _summed(charges: Sequence[Charge]) -> str:
    shelf, amounts = TariffShelf(), list[Decimal]()
    for charge in charges:
        with suppress(Hold):
            amounts.append(sum((each.line.amount for each in rating(charge, shelf).owed()), ZERO))
    unpriced = f" and {len(charges) - len(amounts):,} with no price" if len(amounts) < len(charges) else ""
    return f"{counted(len(charges), 'charge')}, {dollars(sum(amounts, ZERO))}{unpriced}"


def repeats_in(upload: Upload, rows: list[Row]) -> Iterator[Mention]:
    accounts, after = as_then(accounts_on_file(), Account, "ban", upload), latest_change(Charge, upload)
    seen: Counter[tuple[Any, ...]] = Counter()

    def find(row: Row) -> Mention | None:
        earlier = repeated(charge_in(row, accounts.named_in(row, "account")), upload, seen)
        came_first = earlier and earlier.history.filter(history_id__lte=after).exists()
        return Mention(record=earlier.pk, after=after) if earlier and came_first else None

    return each_found(rows, find)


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
