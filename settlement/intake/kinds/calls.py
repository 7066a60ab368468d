"""Call records: a row for each call."""

from dataclasses import replace
from typing import TYPE_CHECKING

from accounts.models import Upload
from settlement.intake import call_columns, columns
from settlement.intake.call_columns import ANSWERED as ANSWERED
from settlement.intake.kind import Job, Kind, Source, Summary
from settlement.intake.kinds.usage import replay
from settlement.intake.reader.dates import Day, Instant
from settlement.intake.reader.numbers import Duration
from settlement.intake.reader.shapes import Column
from settlement.intake.reader.values import Code, Text

if TYPE_CHECKING:
    from settlement.intake.calls.loading import Reading

# The calls' own reader takes these whole columns at a time, and reads only the unusual cells by their types.
START = Column(
    "start",
    Instant(),
    ("start time", "call start", "call start time", "started", "timestamp", "date time", "start stamp"),
    help="Date and time. Without an offset, in the company's zone unless another is chosen.",
    claims=call_columns.is_start,
)
CALLING = ("calling number", "calling party", "calling party number", "caller", "ANI", "CPN", "from", "from number")
CALLED = ("called number", "called party", "called party number", "dialed", "dialed number", "DNIS", "to", "to number")


def read(source: Source, job: Job) -> "Reading":
    from settlement.intake.calls.loading import read_file

    return read_file(source, job, KIND)


def load(reading: "Reading", job: Job) -> Summary:
    from settlement.intake.calls.loading import load_calls

    return load_calls(reading, job)


def withdraw(upload: Upload) -> str:
    from settlement.intake.calls.loading import withdraw_calls

    return withdraw_calls(upload)


KIND = Kind(
    name="calls",
    title="Call records",
    about="A row for each call. Duplicates are dropped, faulty records are set aside, and the rest loads.",
    columns=[
        Column("call_id", Text(), ("id", "record id", "unique id", "uuid", "CDR id")).optional(),
        # A switch's account code is free text, so it counts only where nothing else says whose the call is.
        replace(columns.ACCOUNT, claims=lambda heading, _: heading in ("accountcode", "account code")).optional(),
        columns.CIC.optional(),
        START.optional(),
        Column("date", Day(), ("call date", "start date"), help="With time, in place of start.").optional(),
        Column("time", Text(), ("call time", "connect time", "time of day")).optional(),
        Column(
            "seconds",
            Duration(),
            ("sec", "secs", "billsec", "billable seconds", "conversation seconds", "duration", "duration seconds"),
            help="From answer to hang-up.",
            exact=call_columns.EXACT_SECONDS,
            loose=call_columns.LOOSE_SECONDS,
        ).optional(),
        Column(
            "minutes",
            Duration(60),
            ("min", "mins", "MOU", "billable minutes"),
            exact=call_columns.EXACT_MINUTES,
            loose=call_columns.LOOSE_MINUTES,
        ).optional(),
        Column(
            "calling",
            Text(),
            (*CALLING, "src", "originating number", "A number"),
            claims=call_columns.is_calling_number,
        ),
        Column(
            "called",
            Text(),
            (*CALLED, "dst", "terminating number", "destination", "B number"),
            loose=("destination number",),
        ),
        columns.END_OFFICE.optional(),
        columns.DIRECTION.optional(),
        columns.ROUTING.optional(),
        call_columns.DISPOSITION,
        Column(
            "lrn",
            Text(),
            ("called LRN", "terminating LRN", "location routing number"),
            help="The called number's location routing number, if it was ported.",
        ).optional(),
        Column("calling_lrn", Text(), ("originating LRN",)).optional(),
        replace(columns.TRUNK_GROUP, help="The table of trunk groups supplies what the row leaves out.").optional(),
        Column("trunk_in", Code(upper=True), ("incoming trunk", "incoming trunk group", "ingress trunk")).optional(),
        Column("trunk_out", Code(upper=True), ("outgoing trunk", "outgoing trunk group", "egress trunk")).optional(),
        replace(columns.TRAFFIC, synonyms=(), help="8yy, if the called number does not show it.").optional(),
        call_columns.TIME_ZONE,
    ],
    one_of=[
        ["start", "date+time"],
        ["seconds", "minutes"],
        ["account", "cic", "trunk_group", "trunk_in+trunk_out"],
        *([name, "trunk_group", "trunk_in+trunk_out"] for name in ("end_office", "direction", "routing")),
    ],
    read=read,
    load=load,
    takes_layouts=True,
    withdraw=withdraw,
    replay=replay,
    overwritten=lambda upload: upload.usage_rows.filter(retired_by__isnull=False, call_sum__superseded=False).exists(),
)
