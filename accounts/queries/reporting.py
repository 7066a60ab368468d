"""Which quarterly reports carriers owe (Cox §2.20.7, §3.6.3.6)."""

from datetime import date
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet

from accounts.models import Account, Carrier
from tariffs.engine.access.factors import PIU_KINDS, FactorKind
from tariffs.models import Rate, Tariff
from tariffs.queries import TariffShelf


class Quarter(NamedTuple):
    """Where an account stands with the current quarter's reports."""

    account: Account
    deadline: date
    next_deadline: date
    owed: tuple[FactorKind, ...]

    @property
    def owed_names(self) -> str:
        return " and ".join(filter(None, [", ".join(self.owed[:-1]), *self.owed[-1:]]))


def quarters(accounts: QuerySet[Account], today: date) -> list[Quarter]:
    """One for each of these accounts that has access service and has not stopped."""
    shelf = TariffShelf()
    reported = accounts.exclude(stop_date__lte=today).annotate(
        last_pvu_c=Max("factors__received_date", filter=Q(factors__kind=FactorKind.PVU_C)),
        last_piu=Max("factors__received_date", filter=Q(factors__kind__in=PIU_KINDS)),
        last_plu=Max("factors__received_date", filter=Q(factors__kind=FactorKind.PLU)),
    )
    found = []
    for account in reported.select_related("carrier").order_by("ban"):
        book = shelf[account.tariff_id]
        if not book.rates.rates:
            continue
        rules = book.factor_rules(today)
        deadline = rules.reporting.deadline(today)
        last = {FactorKind.PVU_C: account.last_pvu_c or date.min} if rules.pvu.applies else {}
        # A PIU or a PLU is renewed only by a carrier that has reported one.
        last |= {FactorKind.PIU: account.last_piu} if account.last_piu else {}
        last |= {FactorKind.PLU: account.last_plu} if account.last_plu and account.local_tariff_id else {}
        owed = [kind for kind, day in last.items() if day < deadline.replace(day=1) and account.start_date <= deadline]
        found.append(Quarter(account, deadline, rules.reporting.next_deadline(today), tuple(owed)))
    return found


def buys_access(carrier: Carrier) -> bool:
    """False for a customer whose accounts are all under toll tariffs, which have no minute rates or factors."""
    tariffs = Tariff.objects.filter(pk__in=carrier.accounts.values("tariff")).select_related("extends")
    return not tariffs or Rate.objects.filter(tariff__in=[base for each in tariffs for base in each.lineage()]).exists()


def overdue_quarters(today: date) -> list[Quarter]:
    return [each for each in quarters(Account.objects.all(), today) if each.owed and each.deadline < today]
