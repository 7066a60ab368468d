"""What each carrier owes, by how long it has been overdue."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

from accounts.models import Account, Carrier
from settlement.ledger.queries.collections import open_positions
from tariffs.engine.receivables.ageing import HEADINGS, Ageing, age

HEADER = ("Carrier", "Account", *HEADINGS.values())


@dataclass(frozen=True)
class CarrierAgeing:
    carrier: Carrier
    accounts: list[tuple[Account, Ageing]]

    @property
    def ageing(self) -> Ageing:
        return sum((ageing for _, ageing in self.accounts), Ageing())


@dataclass(frozen=True)
class AgeingReport:
    carriers: list[CarrierAgeing]

    @property
    def ageing(self) -> Ageing:
        return sum((each.ageing for each in self.carriers), Ageing())

    def rows(self) -> list[list[object]]:
        return [
            [each.carrier.name, account.ban, *ageing.figures]
            for each in self.carriers
            for account, ageing in each.accounts
        ]


def ageing_report(day: date) -> AgeingReport:
    positions = open_positions(Account.objects.all(), day)
    aged = ((account, age(position, day)) for account, position in positions)
    return AgeingReport(
        [CarrierAgeing(carrier, list(own)) for carrier, own in groupby(aged, lambda row: row[0].carrier)]
    )
