"""The nightly run's reconciliation."""

from datetime import date

from recordkeeping.errors import Refusal
from settlement.reports.reconciliation import reconcile
from tariffs.engine.durations import seconds_of
from tariffs.engine.money import figure


def reconcile_and_report(run_date: date) -> str:
    result = reconcile(run_date, run_date)
    if result.gaps:
        raise Refusal("\n".join(["The records do not agree.", *(gap.message for gap in result.gaps)]))
    parts = (f"{figure(seconds_of(time))} {part.replace('_', ' ')}" for part, time in result.parts.items() if time)
    return (
        f"All {figure(seconds_of(result.received))} seconds received are accounted for: {', '.join(parts) or 'none'}."
    )
