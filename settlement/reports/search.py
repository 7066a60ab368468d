"""One search for a carrier, BAN, CIC, invoice, check or circuit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from django.db.models import Case, Model, Q, QuerySet, When

from accounts.models import Account, Carrier, Cic, Circuit
from recordkeeping.entering import UNPRINTABLE
from settlement.ledger.models import Invoice, Payment, Remittance
from settlement.ledger.queries.remittances import with_parts
from settlement.ledger.queries.standing import balance_of_each, with_standing

MOST = 20
LONGEST = 100
# What people type before a number, as in "check 4471" or "INV-000017".
LABEL = re.compile(r"(?i)^(inv(oice)?|che(ck|que)|ban|account|cic|circuit)\b[ #:-]*|^#")


@dataclass(frozen=True)
class Found:
    """Up to MOST of each. Carriers and accounts have their `balance`, and invoices their `standing`."""

    carriers: list[Any]
    accounts: list[Any]
    invoices: list[Any]
    checks: list[Remittance]
    # Those that are not part of a check above.
    payments: list[Payment]
    circuits: list[Circuit]

    @property
    def records(self) -> list[Model]:
        return [record for each in fields(self) for record in getattr(self, each.name)]


def search(typed: str, today: date) -> Found:
    """Names, BANs and circuits match in part. Numbers match whole, with or without their leading zeros."""
    text = " ".join(UNPRINTABLE.sub(" ", typed).split())[:LONGEST]
    if not text:
        return Found([], [], [], [], [], [])
    bare = LABEL.sub("", text) or text
    either = {text, bare}
    names = Q(*(Q(name__icontains=word) for word in text.split()))
    cics = Cic.objects.filter(code=bare.zfill(4)).values("account")
    accounts = Account.objects.filter(_holding("ban", either) | Q(pk__in=cics)).select_related("carrier")
    number = Q(number=int(bare), old_number="") if re.fullmatch("[0-9]{1,9}", bare) else Q(pk=None)
    invoices = Invoice.with_brought.filter(number | _numbered("old_number", either) & ~Q(old_number=""))
    payments = Payment.objects.filter(_numbered("reference", either), remittances=None)
    circuits = Circuit.objects.filter(_holding("code", either)).select_related("account__carrier")
    return Found(
        carriers=_best(
            Carrier.objects.filter(names).annotate(balance=balance_of_each("account__carrier")), "name", text
        ),
        accounts=_best(accounts.annotate(balance=balance_of_each()).prefetch_related("cics"), "ban", bare),
        invoices=list(with_standing(invoices.defer("details")[:MOST], today)),
        checks=list(with_parts(Remittance.objects.filter(_numbered("reference", either)))[:MOST]),
        payments=list(payments.select_related("account__carrier", "invoice", "undone_by__undone_by")[:MOST]),
        circuits=_best(circuits, "code", bare),
    )


def _holding(field: str, texts: Iterable[str]) -> Q:
    return Q(*(Q(**{f"{field}__icontains": text}) for text in texts), _connector=Q.OR)


def _numbered(field: str, texts: Iterable[str]) -> Q:
    """The whole of it, or the number that ends it, as 4471 does CHK-004471."""
    keys = [text.lstrip("0") or "0" for text in texts]
    ends = ({f"{field}__iendswith": key, f"{field}__iregex": f"(^|[^0-9])0*{re.escape(key)}$"} for key in keys)
    return Q(*(Q(**each) for each in ends), _connector=Q.OR)


def _best(records: QuerySet[Any], field: str, text: str) -> list[Any]:
    exact_first = Case(When(**{f"{field}__iexact": text}, then=0), default=1)
    return list(records.order_by(exact_first, field)[:MOST])
