"""Billing what is owed less what stands billed, so that whatever was entered late is put right."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import QuerySet

from recordkeeping.prepared import prepared
from settlement.billing.bill import Bill, BillWarning, Charges
from settlement.ledger.models import InvoiceLine
from tariffs.engine.lines import OWN_BILL_DATE, Line, Owed, total
from tariffs.engine.money import dollars


class _Billed(NamedTuple):
    id: int
    reverses_id: int | None
    ref: str
    bill_date: date
    amount: Decimal
    from_date: date | None
    through_date: date | None


def settle(bill: Bill, prefix: str, owed: Iterable[Owed], past: Callable[[str], bool] | None = bool) -> Charges:
    """`owed` is everything due since the account's start, through this bill, whose `ref` begins with `prefix`.

    The lines of one `ref` are settled together. Past the time limit, they can only lower the bill.

    A caller who knows that some refs are settled leaves them out of `owed`, and `past` tells the others. None is for
    when nothing that stands billed needs a look.
    """
    due: dict[str, list[Owed]] = defaultdict(list)
    for each in owed:
        line = replace(each.line, trace={**each.line.trace, OWN_BILL_DATE: str(each.own_bill_date)})
        due[line.ref].append(each._replace(line=line))
    standing = _standing(bill, prefix) if past and bill.has.other_lines else {}
    billed = {ref: lines for ref, lines in standing.items() if past and past(ref)}
    result = Charges()
    for ref in {**due, **billed}:
        result.add(_difference(bill, due.get(ref, []), billed.get(ref, [])))
    return result


def _standing(bill: Bill, prefix: str) -> dict[str, list[_Billed]]:
    left = {row[0]: _Billed(*row) for row in _lines(bill.account.pk, prefix=prefix)}
    # A reversal whose line has since been voided cancels nothing, and stays to be taken back in its turn.
    for line in reversed(list(left.values())):
        if line.id in left and line.reverses_id in left:
            del left[line.id], left[line.reverses_id]
    by_ref = defaultdict(list)
    for line in left.values():
        by_ref[line.ref].append(line)
    return by_ref


@prepared
def _lines(account_id: int, *, prefix: str) -> QuerySet[InvoiceLine, Any]:
    lines = InvoiceLine.objects.standing().not_access().filter(invoice__account=account_id, ref__startswith=prefix)
    # An index serves a range, and not a pattern. But PostgreSQL's order depends on its language, and could lose a line.
    if connection.vendor == "sqlite":
        lines = lines.filter(ref__gte=prefix, ref__lt=prefix + chr(sys.maxunicode))
    return lines.values_list("pk", "reverses_id", "ref", "invoice__bill_date", "amount", "from_date", "through_date")


def _difference(bill: Bill, owed: list[Owed], billed: list[_Billed]) -> Charges:
    new, wrong = _unmatched([each.line for each in owed], billed)
    # A rebill leaves what later invoices did alone.
    wrong = [line for line in wrong if line.bill_date <= bill.bill_date]
    increase = total(new) - sum(line.amount for line in wrong)
    if billed and not increase:
        return Charges()
    own_bill_date = owed[0].own_bill_date if owed else billed[0].bill_date
    taken_back = [InvoiceLine.objects.get(pk=line.id).reversal("what is on file has changed") for line in wrong]
    if increase >= 0 and bill.past_limit(own_bill_date):
        return Charges(warnings=[_too_late(bill, [*new, *taken_back][0], increase, own_bill_date)] if increase else [])
    return Charges(lines=taken_back + new)


def _unmatched(owed: list[Line], billed: list[_Billed]) -> tuple[list[Line], list[_Billed]]:
    new, wrong = [], list(billed)
    for line in owed:
        same = (line.amount, line.from_date, line.through_date)
        if match := next((each for each in wrong if (each.amount, each.from_date, each.through_date) == same), None):
            wrong.remove(match)
        else:
            new.append(line)
    return new, wrong


def _too_late(bill: Bill, line: Line, amount: Decimal, own_bill_date: date) -> BillWarning:
    what = f"{line.description} ({line.circuit})" if line.circuit else line.description
    return BillWarning(
        f"past-limit:{line.ref}",
        f"{dollars(amount)} for {what} belongs on the bill of {own_bill_date}, which is past {bill.limit}. "
        "It stays on file and is not billed.",
    )
