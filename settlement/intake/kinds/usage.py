"""Minutes-of-use reports."""

from datetime import date
from typing import TYPE_CHECKING

from accounts.models import Upload
from settlement.intake import call_columns, columns
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.dates import DayOrMonth, Month
from settlement.intake.reader.numbers import Duration, Whole
from settlement.intake.reader.shapes import Column, Wide

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

COUNT = Whole(most=10**11, summed=True)


def load(table: "Table", job: Job) -> Summary:
    from settlement.intake.usage_rows import load_report

    return load_report(table, job)


def withdraw(upload: Upload) -> str:
    from settlement.usage.operations.reports import withdraw_usage

    return withdraw_usage(upload)


def replay(upload_ids: list[int], today: date, new: Upload | None) -> list[str]:
    from settlement.intake.replays import replay_usage

    return replay_usage(upload_ids, today, new)


KIND = Kind(
    name="usage",
    title="Usage",
    about="Minutes of use by account, day or month, and end office. Rows add up.",
    columns=[
        columns.ACCOUNT.optional(),
        columns.CIC.optional(),
        Column("date", DayOrMonth(), ("usage date", "day", "call date", "traffic date", "record date")).optional(),
        Column("month", Month(), ("usage month", "period", "usage period", "traffic month")).optional(),
        Column("from", DayOrMonth(), ("from date", "start date", "period start", "usage from")).optional(),
        Column(
            "through",
            DayOrMonth(),
            ("thru", "to", "through date", "thru date", "to date", "end date", "period end", "usage through"),
            help="The last day.",
        ).optional(),
        columns.END_OFFICE,
        columns.DIRECTION,
        columns.ROUTING,
        Column(
            "minutes",
            Duration(60, most=10**10),
            ("MOU", "MOUs", "min", "mins", "minutes of use", "access minutes", "total minutes", "total MOU"),
            exact=call_columns.EXACT_MINUTES,
        ).optional(),
        Column(
            "seconds",
            Duration(),
            ("sec", "secs", "total seconds", "conversation seconds"),
            exact=call_columns.EXACT_SECONDS,
        ).optional(),
        columns.TRAFFIC.optional("regular"),
        columns.JURISDICTION.optional(),
        columns.TRUNK_GROUP.optional(),
        Column("calls", COUNT, ("messages", "msgs", "call count", "number of calls", "total calls")).optional(),
        Column(
            "queries",
            COUNT,
            ("dips", "8YY queries", "query count"),
            help="If blank, one for each originating 8YY call.",
        ).optional(),
    ],
    one_of=[["account", "cic"], ["date", "month", "from+through"], ["minutes", "seconds"]],
    wide=Wide(
        figures=("minutes", "seconds", "calls", "queries"),
        labels=("direction", "jurisdiction", "routing", "traffic"),
        charged="queries",
        charged_labels={"direction": "originating", "traffic": "8yy"},
    ),
    load=load,
    withdraw=withdraw,
    replay=replay,
    overwritten=lambda upload: upload.usage_rows.exclude(retired_by=None).exists(),
)
