"""Taking carriers' reports, and taking back a file of them."""

from collections.abc import Sequence
from datetime import date

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Carrier, Factor, Mention, Upload
from accounts.operations.evidence import keep_document
from recordkeeping.errors import Refusal
from tariffs.engine.access.factors import REPORTED_KINDS, FactorKind


def why_not_a_carriers(kind: str, account: Account | None) -> str:
    """What follows a factor's name in refusing it from a carrier, or "" if the carrier may file it."""
    if kind not in REPORTED_KINDS:
        return "is not a carrier's to report. File a PVU-C, a PIU, a PSU or a PLU."
    # Local minutes that nothing prices would hold the carrier's own bills.
    if kind == FactorKind.PLU and account and not account.local_tariff_id:
        return f"needs a local agreement, and account {account} has none."
    return ""


@transaction.atomic
def file_reports(carrier: Carrier, reports: Sequence[Factor], today: date, document: File | None = None) -> None:
    """A carrier's own factors. Each is received today, whatever it says."""
    for report in reports:
        if report.account and report.account.carrier_id != carrier.pk:
            raise Refusal(f"There is no account '{report.account}'.")
        if why := why_not_a_carriers(report.kind, report.account):
            raise Refusal(f"A {report.kind} {why}")
        report.received_date = today
        report.full_clean()
    evidence = keep_document(carrier.pk, document)
    for report in reports:
        report.document = evidence
        report.save()


@transaction.atomic
def enter_factor(factor: Factor, document: File | None = None) -> None:
    """For staff, who may enter any factor, with the day on which it came."""
    factor.full_clean()
    if document and factor.account:
        factor.document = keep_document(factor.account.carrier_id, document)
    elif document:
        raise Refusal("A supporting document goes with an account's factor, not with the company's own.")
    factor.save()


@transaction.atomic
def withdraw_factors(upload: Upload) -> tuple[list[Factor], list[Factor]]:
    """Gives those that are removed, and those that stay because a later file repeated them."""
    repeats = Mention.objects.standing(without=upload).filter(kind=Mention.Kind.FACTOR)
    removed, kept = [], []
    for factor in Factor.objects.filter(upload=upload).order_by("pk"):
        if repeat := repeats.filter(record=factor.pk).first():
            factor.upload = repeat.upload
            factor.save()
            kept.append(factor)
        else:
            factor.delete()
            removed.append(factor)
    return removed, kept
