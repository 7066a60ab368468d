"""Whether each invoice has reached its carrier, by mail or on paper."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from django.db.models import QuerySet

from settlement.jobs.models import HandDelivery, Mail, Run
from settlement.ledger.models import Invoice
from tariffs.engine.calendar import month_of


class Way(StrEnum):
    """Those that need someone come first."""

    NO_ADDRESS = "no_address"
    TO_PRINT = "to_print"
    FAILED = "failed"
    IN_FOLDER = "in_folder"
    NOT_MAILED = "not_mailed"
    IN_OUTBOX = "in_outbox"
    BY_HAND = "by_hand"
    SENT = "sent"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Way.NO_ADDRESS: "No address",
    Way.TO_PRINT: "No e-mail address",
    Way.FAILED: "E-mail failed",
    Way.IN_FOLDER: "Only saved to a folder",
    Way.NOT_MAILED: "Not e-mailed",
    Way.IN_OUTBOX: "In the outbox",
    Way.BY_HAND: "Marked as delivered",
    Way.SENT: "Sent by e-mail",
}
_BY_STATUS: dict[str, Way] = {
    Mail.Status.SENT: Way.SENT,
    Mail.Status.WAITING: Way.IN_OUTBOX,
    Mail.Status.FAILED: Way.FAILED,
    Mail.Status.IN_FOLDER: Way.IN_FOLDER,
}


class Dispatch(NamedTuple):
    invoice: Invoice
    way: Way
    # The message that tells most: one that was sent, or else the latest.
    mail: Mail | None = None
    by_hand: HandDelivery | None = None

    @property
    def is_delivered(self) -> bool:
        return self.way in (Way.SENT, Way.BY_HAND)

    @property
    def is_left_to_staff(self) -> bool:
        return not self.is_delivered and self.way != Way.IN_OUTBOX


def invoices_of(month: date | None = None, run: Run | None = None) -> QuerySet[Invoice]:
    """The bills that a run issued, or that are dated in a month. A void one is not to go out."""
    found = Invoice.objects.bills().standing().order_by("number")
    if run:
        found = found.filter(pk__in=run.outcomes.values("invoice"))
    return found.filter(bill_date__range=(month.replace(day=1), month_of(month).last)) if month else found


def dispatches(invoices: QuerySet[Invoice]) -> list[Dispatch]:
    mails: dict[int | None, Mail] = {}
    for mail in Mail.objects.filter(invoice__in=invoices).defer("body").order_by("pk"):
        if mail.invoice_id not in mails or mails[mail.invoice_id].status != Mail.Status.SENT:
            mails[mail.invoice_id] = mail
    by_hand = {each.pk: each for each in HandDelivery.objects.filter(invoice__in=invoices)}
    found = []
    for invoice in invoices.select_related("account").defer("details"):
        told, noted = mails.get(invoice.pk), by_hand.get(invoice.pk)
        found.append(Dispatch(invoice, _way(invoice, told, noted), told, noted))
    return sorted(found, key=lambda each: list(Way).index(each.way))


def left_to_staff(invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
    return invoices.filter(pk__among=[each.invoice.pk for each in dispatches(invoices) if each.is_left_to_staff])


def mark_delivered(invoices: Iterable[Invoice], delivered: bool = True) -> None:
    numbers = [invoice.pk for invoice in invoices]
    if delivered:
        HandDelivery.objects.bulk_create((HandDelivery(invoice_id=each) for each in numbers), ignore_conflicts=True)
    else:
        HandDelivery.objects.filter(invoice_id__among=numbers).delete()


def _way(invoice: Invoice, mail: Mail | None, by_hand: HandDelivery | None) -> Way:
    way = _BY_STATUS.get(mail.status) if mail else None
    if by_hand and way != Way.SENT:
        return Way.BY_HAND
    if way:
        return Way.FAILED if way == Way.IN_OUTBOX and mail and mail.error else way
    if invoice.account.recipients:
        return Way.NOT_MAILED
    return Way.TO_PRINT if invoice.account.address.strip() else Way.NO_ADDRESS
