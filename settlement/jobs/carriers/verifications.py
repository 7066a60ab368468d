"""Each step of a verification is mailed to the other side."""

from datetime import date

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Reply, Verification
from accounts.operations import verifications
from recordkeeping.errors import Refusal
from settlement.jobs.mail.letters import letter, tell_carrier, tell_staff
from tariffs.engine.access.factors import FactorKind


@transaction.atomic
def ask(account: Account, kind: str, day: date, reason: str = "", *, after_deviation: bool = False) -> Verification:
    """For staff, who may also enter a request about the PVU-P that a carrier made by letter."""
    request = verifications.request_verification(account, kind, day, reason, after_deviation=after_deviation)
    if not request.by_carrier:
        subject = f"Please verify the {kind} of account {account}"
        tell_carrier(account.carrier, [account], subject, letter("verification_request", request=request))
    return request


@transaction.atomic
def ask_as_carrier(account: Account, today: date, reason: str, kind: str = FactorKind.PVU_P) -> Verification:
    if kind != FactorKind.PVU_P:
        raise Refusal("A carrier may ask about the PVU-P and the calculation of its PVU only.")
    request = verifications.request_verification(account, kind, today, reason)
    _tell_staff(request, f"{account.carrier} asks you to verify the PVU-P for account {account}", reason)
    return request


@transaction.atomic
def answer_as_carrier(request: Verification, today: date, text: str, document: File | None = None) -> None:
    verifications.record_carriers_answer(request, today, text, document)
    account = request.account
    _tell_staff(request, f"{account.carrier} has answered about the {request.kind} of account {account}", text)


@transaction.atomic
def answer_as_company(request: Verification, today: date, text: str, document: File | None = None) -> None:
    _tell_carrier(verifications.record_companys_answer(request, today, text, document), "Our answer about")


@transaction.atomic
def accept_answer(request: Verification, today: date, text: str = "", provided_date: date | None = None) -> None:
    _tell_carrier(verifications.record_acceptance(request, today, text, provided_date), "We have verified")


@transaction.atomic
def ask_for_more(request: Verification, today: date, text: str) -> None:
    _tell_carrier(verifications.record_shortfall(request, today, text), "We need more to verify")


def _tell_staff(request: Verification, subject: str, words: str) -> None:
    tell_staff(request.account, subject, words, f"accounts/verification/{request.pk}/change/")


def _tell_carrier(reply: Reply, opening: str) -> None:
    request, account = reply.verification, reply.verification.account
    subject = f"{opening} the {request.kind} for account {account}"
    body = letter("verification_reply", subject=subject, request=request, reply=reply)
    tell_carrier(account.carrier, [account], subject, body)
