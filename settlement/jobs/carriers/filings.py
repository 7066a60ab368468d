"""A carrier files its factors, and gets a receipt."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Carrier, Factor, Upload
from accounts.operations.evidence import keep_document, validate_document
from accounts.operations.factors import file_reports
from accounts.queries.factors import InForce, first_bill_date, in_force
from accounts.queries.narrower_factors import filing_warnings
from settlement.intake.kind import Options
from settlement.intake.loading import Loader
from settlement.jobs.mail.letters import letter, tell_carrier


class Filed(NamedTuple):
    """One account's part of a filing, and what its first bill will use."""

    account: Account
    reports: list[Factor]
    result: InForce


@transaction.atomic
def file_factors(carrier: Carrier, reports: Sequence[Factor], today: date, document: File | None = None) -> None:
    file_reports(carrier, reports, today, document)
    _mail_receipt(carrier, reports, today)


def send_file(loader: Loader, file: File, options: Options, basis: str = "", document: File | None = None) -> Upload:
    """Load a file. The factors in one that a carrier sent take the basis and the document, and get a receipt."""
    if document:
        validate_document(document)
    upload = loader.load(file, options)
    if loader.carrier and upload.status == Upload.Status.LOADED:
        _complete(loader.carrier, upload, loader.today, basis, document)
    return upload


@transaction.atomic
def _complete(carrier: Carrier, upload: Upload, today: date, basis: str, document: File | None) -> None:
    reports = list(Factor.objects.filter(upload=upload).select_related("account__tariff"))
    if not reports:
        return
    if basis or document:
        evidence = keep_document(carrier.pk, document)
        for report in reports:
            report.basis, report.document = basis, evidence
            report.save()
    _mail_receipt(carrier, reports, today)


def results_of(reports: Sequence[Factor], received_date: date) -> list[Filed]:
    ordered = sorted(reports, key=lambda report: (str(report.account), report.pk))
    return [
        Filed(account, list(filed), in_force(account, first_bill_date(account, received_date)))
        for account, filed in groupby(ordered, key=lambda report: report.account)
        if account
    ]


def _mail_receipt(carrier: Carrier, reports: Sequence[Factor], today: date) -> None:
    results = results_of(reports, today)
    warnings = filing_warnings(reports)
    body = letter("receipt", carrier=carrier, today=today, results=results, sample=reports[0], warnings=warnings)
    tell_carrier(carrier, (each.account for each in results), f"Receipt for the factors of {carrier}", body)
