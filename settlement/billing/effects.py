"""What a change to the usage on file does to the charges, for staff to see before they make it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

from accounts.models import Account
from settlement.billing.bill import Bill
from settlement.billing.pricing import Pricer
from settlement.usage.models import UsageRow
from settlement.usage.queries.periods import period_usage
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.rating import rate_usage
from tariffs.engine.lines import Hold, total
from tariffs.engine.money import ZERO, dollars
from tariffs.engine.wording import counted
from tariffs.queries import TariffShelf

MOST_PERIODS_NAMED = 10


def usage_effect(gained_ids: Collection[int], lost_ids: Collection[int], today: date) -> list[str]:
    """Called once these rows have begun and ceased to stand. Both sides are at the prices now on file.

    Where rows may have left their accounts, `lost_ids` maps each to the account that had it.
    """
    gained = set(gained_ids)
    lost = _by_period(lost_ids)
    periods = {key: lost.get(key, []) for key in [*_by_period(gained), *lost]}
    shelf, sentences, change = TariffShelf(), [], ZERO
    for (account, bill_date), touched in sorted(periods.items(), key=lambda each: (each[0][0].ban, each[0][1])):
        bill = Bill(account, bill_date, today, shelf)
        pricer, after = Pricer(bill), period_usage(account, bill.period).standing
        before = [*(row for row in after if row.id not in gained), *touched]
        try:
            was, now = (
                total(rate_usage(rows, pricer.pricing(bill_date, rows))) if rows else ZERO for rows in (before, after)
            )
        except Hold as hold:
            sentences.append(f"{account}, {bill.period}: the charges cannot be worked out yet. {hold}")
            continue
        change += now - was
        late = f" No increase is billed past {bill.limit}." if now > was and bill.past_limit(bill_date) else ""
        sentences.append(f"{account}, {bill.period}: usage charges go from {dollars(was)} to {dollars(now)}.{late}")
    if len(sentences) > MOST_PERIODS_NAMED:
        sentences[MOST_PERIODS_NAMED:] = [f"And {counted(len(sentences) - MOST_PERIODS_NAMED, 'more period')}."]
    if change:
        sentences.append(f"Before tax, that is {dollars(abs(change))} {'more' if change > 0 else 'less'}.")
    return sentences


def _by_period(row_ids: Collection[int]) -> dict[tuple[Account, date], list[Usage]]:
    former = row_ids if isinstance(row_ids, Mapping) else {}
    found = UsageRow.objects.filter(pk__among=list(row_ids)).values_list(*Usage._fields, "account")
    accounts, periods = Account.objects.in_bulk(), defaultdict(list)
    for *values, account_id in found:
        row = Usage._make(values)
        if account := accounts.get(former.get(row.id, account_id)):
            periods[account, account.cycle.after(row.through_date)].append(row)
    return periods
