"""Asking either side to prove a factor, and judging the answer (Cox §2.20.7, §3.6.3.8).

These only record a step. Call `jobs.carriers.verifications`, which also tells the other side.
"""

from datetime import date, timedelta

from django.core.files import File
from django.db import transaction

from accounts.models import Account, Reply, Verification
from accounts.operations.evidence import keep_document
from recordkeeping.errors import Refusal
from recordkeeping.locks import lock
from tariffs.engine.access.factors import PIU_KINDS, FactorKind, FactorRules
from tariffs.queries import TariffBook


@transaction.atomic
def request_verification(
    account: Account, kind: str, day: date, reason: str = "", *, after_deviation: bool = False
) -> Verification:
    lock(f"verifications of {account.pk}")
    rules = TariffBook(account.tariff).factor_rules(day)
    request = Verification(
        account=account,
        kind=kind,
        requested_date=day,
        due_date=day + timedelta(days=rules.verification.days),
        reason=reason,
        after_deviation=after_deviation,
    )
    request.full_clean()
    _check_may_ask(request, rules)
    request.save()
    return request


def _check_may_ask(request: Verification, rules: FactorRules) -> None:
    account, kind, year = request.account, request.kind, request.requested_date.year
    reported = account.factors.filter(kind__in=PIU_KINDS if kind == FactorKind.PIU else [kind])
    if not request.by_carrier and not reported.filter(received_date__lte=request.requested_date).exists():
        raise Refusal(f"No {kind} has been reported for account {account}, so there is nothing to verify.")
    earlier = account.verifications.filter(kind=kind)
    if waiting := earlier.filter(satisfied_date=None).first():
        raise Refusal(f"The request of {waiting.requested_date} about the {kind} of account {account} is still open.")
    if request.after_deviation:
        if not request.reason.strip():
            raise Refusal("Say what deviation the audit found.")
        return
    piu = kind == FactorKind.PIU
    limit = rules.piu.data_requests_per_year if piu else rules.verification.per_year
    if earlier.filter(requested_date__year=year, after_deviation=False).count() >= limit:
        times = {1: "once", 2: "twice"}.get(limit, f"{limit} times")
        unless = " It may be asked for again only after an audit has found a substantial deviation." if piu else ""
        raise Refusal(
            f"The tariff allows this request {times} a year, and account {account} has reached that for {year}.{unless}"
        )


@transaction.atomic
def record_carriers_answer(request: Verification, today: date, text: str, document: File | None = None) -> Reply:
    _lock_unsatisfied(request)
    if request.by_carrier:
        raise Refusal("This request is for the company to answer.")
    request.answered_date = today
    request.save()
    return _reply(request, today, text, document, from_carrier=True)


@transaction.atomic
def record_companys_answer(request: Verification, today: date, text: str, document: File | None = None) -> Reply:
    _lock_unsatisfied(request)
    if not request.by_carrier:
        raise Refusal("This request is for the carrier to answer. Accept its answer, or ask for more.")
    request.answered_date = request.satisfied_date = today
    request.full_clean()
    request.save()
    return _reply(request, today, text, document, from_carrier=False)


@transaction.atomic
def record_acceptance(request: Verification, today: date, text: str = "", provided_date: date | None = None) -> Reply:
    """It is satisfied from the day the carrier provided the records, however long staff took to read them."""
    _lock_for_judging(request)
    if provided_date and provided_date > today:
        raise Refusal("The day the records were provided cannot be in the future.")
    request.answered_date = request.satisfied_date = provided_date or request.answered_date or today
    request.full_clean()
    request.save()
    return _reply(request, today, text or "The records are sufficient.", None, from_carrier=False)


@transaction.atomic
def record_shortfall(request: Verification, today: date, text: str) -> Reply:
    """The answer was not sufficient. The days allowed run on from the request."""
    _lock_for_judging(request)
    request.answered_date = None
    request.save()
    return _reply(request, today, text, None, from_carrier=False)


def _lock_for_judging(request: Verification) -> None:
    _lock_unsatisfied(request)
    if request.by_carrier:
        raise Refusal("This request is the carrier's, and is for the company to answer.")


def _lock_unsatisfied(request: Verification) -> None:
    request.refresh_from_db(from_queryset=Verification.objects.select_for_update())
    if request.satisfied_date:
        raise Refusal(f"This request was satisfied on {request.satisfied_date}.")


def _reply(request: Verification, today: date, text: str, document: File | None, *, from_carrier: bool) -> Reply:
    reply = Reply(verification=request, from_carrier=from_carrier, sent_date=today, text=text)
    reply.full_clean()
    reply.document = keep_document(request.account.carrier_id, document)
    reply.save()
    return reply


# Kept for callers outside this project. `jobs.carriers.verifications` has the functions of these names to call.
answer_as_carrier = record_carriers_answer
answer_as_company = record_companys_answer
accept_answer = record_acceptance
ask_for_more = record_shortfall
