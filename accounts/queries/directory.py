"""Which account some usage belongs to."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from accounts.models import Account, Cic


class Life(NamedTuple):
    account_id: int
    start_date: date
    stop_date: date | None

    def meets(self, from_date: date, through_date: date) -> bool:
        return through_date >= self.start_date and from_date < (self.stop_date or date.max)


class Directory:
    """Every account by BAN and by CIC, read once."""

    def __init__(self) -> None:
        accounts = Account.objects.values_list("ban", "pk", "start_date", "stop_date")
        self.by_ban = {ban: Life._make(life) for ban, *life in accounts}
        self.by_id = {life.account_id: life for life in self.by_ban.values()}
        # The days on which a living account holds the code.
        self.by_cic: dict[str, list[Life]] = defaultdict(list)
        self.cic_dates: dict[str, list[Life]] = defaultdict(list)
        cics = Cic.objects.filter(account__among=self.by_id)
        for code, account_id, start, stop in cics.values_list("code", "account_id", "start_date", "stop_date"):
            life = self.by_id[account_id]
            self.cic_dates[code].append(Life(account_id, start or date.min, stop))
            start, stop = (
                max(life.start_date, start or date.min),
                min(filter(None, (life.stop_date, stop)), default=None),
            )
            if start < (stop or date.max):
                self.by_cic[code].append(Life(account_id, start, stop))

    def holders(self, ban: str, cic: str, from_date: date, through_date: date) -> set[int]:
        named = ([self.by_ban[ban]] if ban in self.by_ban else []) if ban else self.by_cic.get(cic, [])
        return {life.account_id for life in named if life.meets(from_date, through_date)}

    def account_id(self, ban: str, cic: str, from_date: date, through_date: date) -> int | None:
        """None for an unknown BAN or CIC, days outside the account's life, or a CIC that two accounts share.

        A row's day is its last, so one whose CIC changes hands during its days goes to the new holder.
        """
        found = self.holders(ban, cic, through_date, through_date) or self.holders(ban, cic, from_date, through_date)
        return found.pop() if len(found) == 1 else None

    def keeps_billed(self, account_id: int, cic: str, from_date: date, through_date: date) -> bool:
        """Whether usage billed to an account by its CIC stays there. Only a date can take it away."""
        holder = self.account_id("", cic, from_date, through_date)
        first = through_date if holder else from_date
        own = [dates for dates in self.cic_dates.get(cic, []) if dates.account_id == account_id]
        lives = self.by_id[account_id].meets(first, through_date)
        if not lives or (own and not any(dates.meets(first, through_date) for dates in own)):
            return holder == account_id
        others = self.holders("", cic, through_date, through_date) - {account_id}
        return not any(
            dates.account_id in others and dates.start_date > date.min and dates.meets(through_date, through_date)
            for dates in self.cic_dates.get(cic, [])
        )
