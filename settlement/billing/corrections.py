"""Finding the access lines that no longer stand."""

from datetime import date

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.ledger.models import InvoiceLine
from settlement.usage.queries.periods import PeriodUsage
from tariffs.engine.access.factors import Factors
from tariffs.engine.access.groups import measured_piu
from tariffs.engine.access.refs import period_prefix, usage_ref
from tariffs.engine.calendar import DAY
from tariffs.engine.money import plain


def billed_lines(account: Account, own_bill_date: date) -> list[InvoiceLine]:
    """The lines that stand billed for one period, on whatever invoice."""
    lines = InvoiceLine.objects.unreversed().filter(invoice__account=account, invoice__bill_date__gte=own_bill_date)
    return list(lines.filter(ref__startswith=period_prefix(own_bill_date)))


def adjusted_bill_dates(bill: Bill) -> set[date]:
    """The earlier bill dates that staff have ordered adjusted to an agreed PVU (Cox §3.6.3.7)."""
    orders = bill.account.factors.filter(adjusts_from_date__isnull=False, received_date__lt=bill.bill_date)
    return {
        day
        for first, received in orders.values_list("adjusts_from_date", "received_date")
        if first
        for day in bill.account.cycle.dates(max(first, bill.account.start_date + DAY), received)
    }


def lines_to_correct(
    lines: list[InvoiceLine], usage: PeriodUsage, factors: Factors, bill: Bill
) -> dict[InvoiceLine, str]:
    """Each line to take back, with the reason. The lines of one `ref` go together, as they were rounded together."""
    reasons: dict[str, str] = {}
    if factors.bill_date in adjusted_bill_dates(bill):
        agreed = plain(factors.pvu().percent)
        moved = (line for line in lines if line.trace.get("pvu", {}).get("percent", agreed) != agreed)
        reasons |= {line.ref: f"a PVU of {agreed}% was agreed" for line in moved}
    if usage.to_reverse:
        measured = measured_piu(usage.standing)
        moved = (line for line in lines if _piu_moved(line, factors, measured))
        reasons |= {line.ref: "a correction changed the measured PIU" for line in moved}
        retired = {usage_ref(factors.bill_date, row) for row in usage.to_reverse}
        reasons |= dict.fromkeys(retired, "its usage was replaced or withdrawn")
    return {line: reasons[line.ref] for line in lines if line.ref in reasons}


def _piu_moved(line: InvoiceLine, factors: Factors, measured: int | None) -> bool:
    used = line.trace.get("piu")
    if used is None:
        return False
    now = factors.piu(line.direction, line.traffic, line.trunk_group, measured)
    return "measured" in (used["source"], now.source) and used["percent"] != plain(now.percent)
