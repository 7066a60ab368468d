"""Long-distance calls, to be priced under each account's plans."""

from datetime import date
from typing import TYPE_CHECKING

from accounts.models import Upload
from settlement.intake import call_columns, columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import Instant
from settlement.intake.reader.numbers import Duration, Number
from settlement.intake.reader.shapes import Column
from settlement.intake.reader.values import Code, Style, Telephone, YesNo
from tariffs.engine.toll.codes import service_code
from tariffs.engine.toll.values import LONGEST_CALL_SECONDS

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table


class ServiceCode(Code):
    def read(self, text: str, style: Style) -> str:
        if code := service_code(super().read(text, style)):
            return code
        raise ValueError("is not a kind of call, such as outbound.")


def load(table: "Table", job: Job) -> Summary:
    from settlement.intake.toll_rows import load_toll

    return load_toll(table, job)


def withdraw(upload: Upload) -> str:
    from settlement.usage.operations.toll import withdraw_calls

    return withdraw_calls(upload)


def replay(upload_ids: list[int], today: date, new: Upload | None) -> list[str]:
    from settlement.intake.replays import replay_toll

    return replay_toll(upload_ids, today, new)


KIND = Kind(
    name="toll",
    title="Toll calls",
    about="Long-distance, toll-free, card, operator and prepaid calls, one a row.",
    columns=[
        columns.ACCOUNT,
        Column(
            "start",
            Instant(),
            ("start time", "call start", "answer time", "connect time", "date time"),
            claims=call_columns.is_start,
        ),
        Column(
            "seconds",
            Duration(most=LONGEST_CALL_SECONDS),
            ("sec", "secs", "billsec", "duration", "duration seconds"),
            help="From answer. A call of 0 seconds was not answered, and is free.",
            exact=call_columns.EXACT_SECONDS,
            loose=call_columns.LOOSE_SECONDS,
        ).optional(),
        Column(
            "minutes",
            Duration(60, most=LONGEST_CALL_SECONDS // 60),
            exact=call_columns.EXACT_MINUTES,
            loose=call_columns.LOOSE_MINUTES,
        ).optional(),
        Column(
            "service",
            ServiceCode(50),
            ("call type", "service type", "kind of call"),
            help="Such as outbound, inbound, calling-card, directory, collect or debit.",
        ),
        Column("calling", Telephone(), ("calling number", "from", "from number", "ANI")).optional(),
        Column("called", Telephone(), ("called number", "to", "to number", "dialed", "dialed number")).optional(),
        Column(
            "miles", Number(most=25_000), ("mileage", "distance"), help="For a rate that depends on distance."
        ).optional(),
        Column("payphone", YesNo(), ("pay phone", "pay telephone", "coin")).optional("no"),
        call_columns.DISPOSITION,
        call_columns.TIME_ZONE,
    ],
    one_of=[["seconds", "minutes"]],
    load=load,
    withdraw=withdraw,
    replay=replay,
    overwritten=lambda upload: (
        upload.toll_calls.exclude(retired_by=None).exists()
        or upload.toll_repeats.exclude(call__retired_by=None).exists()
    ),
)
