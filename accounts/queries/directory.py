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
        self.by_cic: dict[str, list[Life]] = defaultdict(list)
        for code, *life in Cic.objects.values_list("code", "account_id", "account__start_date", "account__stop_date"):
            self.by_cic[code].append(Life._make(life))

    def account_id(self, ban: str, cic: str, from_date: date, through_date: date) -> int | None:
        """None for an unknown BAN or CIC, days outside the account's life, or a CIC that two accounts share."""
        named = ([self.by_ban[ban]] if ban in self.by_ban else []) if ban else self.by_cic.get(cic, [])
        living = [life for life in named if life.meets(from_date, through_date)]
        return living[0].account_id if len(living) == 1 else None
