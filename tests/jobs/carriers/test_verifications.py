from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from accounts.models import Evidence, Verification
from accounts.queries.factors import in_force
from recordkeeping.errors import Refusal
from settlement.jobs.carriers import rebuttals, verifications
from settlement.jobs.models import Mail
from tests import sample
from tests.sample import D


@pytest.fixture
def account(db, settings):
    """Its PVU is 40% + 10% × 60% = 46%, and the default is 25%."""
    settings.STAFF_EMAIL = "staff@company.example"
    made = sample.account(email="payables@alder.example")
    sample.factor("PVU-P", 10)
    sample.factor("PVU-DEFAULT", 25)
    sample.factor("PVU-C", 40, account=made)
    sample.factor("PIU", 30, account=made)
    return made


def pvu(account, bill_date):
    return in_force(account, D(bill_date)).pvu.percent


def ask_and_close(account, kind, day, **options):
    request = verifications.ask(account, kind, D(day), "The audit found 60%.", **options)
    if request.by_carrier:
        verifications.answer_as_company(request, D(day), "From our Form 477.")
    else:
        verifications.accept_answer(request, D(day))


def test_the_default_applies_after_30_days_and_until_the_day_the_records_came(account):
    request = verifications.ask(account, "PVU-C", D("2026-04-01"))
    assert (pvu(account, "2026-05-01"), pvu(account, "2026-05-02")) == (46, 25)
    assert in_force(account, D("2026-05-02")).pvu.reason.endswith("verified by then, which makes it 46%")
    verifications.answer_as_carrier(request, D("2026-06-29"), "See the study.", ContentFile(b"x", "study.pdf"))
    assert pvu(account, "2026-07-01") == 25
    verifications.accept_answer(request, D("2026-07-09"))
    assert (pvu(account, "2026-06-01"), pvu(account, "2026-07-01")) == (25, 46)


def test_an_insufficient_answer_does_not_stop_the_clock(account):
    request = verifications.ask(account, "PVU-C", D("2026-04-01"))
    verifications.answer_as_carrier(request, D("2026-04-05"), "Trust us.")
    verifications.ask_for_more(request, D("2026-04-06"), "Send the study.")
    assert list(Verification.objects.for_carrier_to_answer()) == [request]
    assert pvu(account, "2026-06-01") == 25
    assert [mail.recipients for mail in Mail.objects.order_by("id")] == [
        "payables@alder.example",
        "staff@company.example",
        "payables@alder.example",
    ]


@pytest.mark.parametrize("kind", ["PIU", "PVU-P"])
def test_only_a_request_about_the_pvu_c_can_change_a_bill(account, kind):
    verifications.ask(account, kind, D("2026-04-01"))
    assert pvu(account, "2026-09-01") == 46


@pytest.mark.parametrize(("kind", "allowed"), [("PVU-C", 2), ("PVU-P", 2), ("PIU", 1)])
def test_requests_are_limited_in_each_calendar_year(account, kind, allowed):
    for month in range(allowed):
        ask_and_close(account, kind, f"2026-0{month + 4}-01")
    with pytest.raises(Refusal, match="a year"):
        verifications.ask(account, kind, D("2026-12-31"))
    assert verifications.ask(account, kind, D("2027-01-01")).due_date == D("2027-01-31")


def test_a_deviation_lifts_the_limit_for_a_piu_and_for_nothing_else(account):
    ask_and_close(account, "PIU", "2026-04-01")
    ask_and_close(account, "PIU", "2026-05-01", after_deviation=True)
    assert account.verifications.count() == 2
    with pytest.raises(Refusal, match="what deviation"):
        verifications.ask(account, "PIU", D("2026-06-01"), after_deviation=True)
    with pytest.raises(ValidationError, match="PIU only"):
        verifications.ask(account, "PVU-C", D("2026-06-01"), "Why not.", after_deviation=True)


def test_there_is_one_open_request_at_a_time_and_none_about_a_factor_never_reported(account):
    verifications.ask(account, "PVU-C", D("2026-04-01"))
    with pytest.raises(Refusal, match="still open"):
        verifications.ask(account, "PVU-C", D("2026-04-02"))
    with pytest.raises(Refusal, match="nothing to verify"):
        verifications.ask(sample.account("B"), "PVU-C", D("2026-04-02"))


def test_neither_side_answers_its_own_request(account):
    ours = verifications.ask(account, "PVU-C", D("2026-04-01"))
    theirs = verifications.ask_as_carrier(account, D("2026-04-01"), "Show us.")
    with pytest.raises(Refusal, match="for the carrier to answer"):
        verifications.answer_as_company(ours, D("2026-04-02"), "Done.")
    with pytest.raises(Refusal, match="for the company to answer"):
        verifications.answer_as_carrier(theirs, D("2026-04-02"), "Done.")


def test_an_answer_with_a_document_of_the_wrong_kind_changes_nothing(account):
    request = verifications.ask(account, "PVU-C", D("2026-04-01"))
    with pytest.raises(ValidationError, match="ends in one of"):
        verifications.answer_as_carrier(request, D("2026-04-02"), "Here.", ContentFile(b"<script>", "page.html"))
    assert (Verification.objects.get().status, Evidence.objects.count()) == ("open", 0)


@pytest.mark.parametrize(("adjust_from", "total"), [(None, "11.83"), (D("2026-04-01"), "9.09")])
def test_an_accepted_rebuttal_applies_from_the_next_bill_and_adjusts_earlier_ones_if_ordered(
    account, adjust_from, total
):
    # Of 1,000 intrastate minutes, VoIP ones cost $0.004 and the rest $0.023582.
    # At 46%: 1.84 + 12.73 = 14.57. At 60%: 2.40 + 9.43 = 11.83, which is 2.74 less.
    for day in ("2026-03-10", "2026-04-10"):
        sample.usage(account, 1000, day, jurisdiction="intrastate")
    assert sample.invoices("2026-04-01")[0].total == Decimal("14.57")
    rebuttal = rebuttals.file(account, D("2026-04-05"), Decimal(70), "Our study.", None, D("2026-04-01"))
    assert pvu(account, "2026-05-01") == 46
    rebuttals.accept(rebuttal, D("2026-04-20"), Decimal(60), adjust_from)
    assert "A PVU of 60% applies from the bill of May 1, 2026" in Mail.objects.first().body
    assert sample.invoices("2026-05-01")[0].total == Decimal(total)


def test_a_rejected_rebuttal_changes_nothing_and_is_decided_once(account):
    rebuttal = rebuttals.file(account, D("2026-04-05"), Decimal(70), "Our study.")
    with pytest.raises(Refusal, match="still under review"):
        rebuttals.file(account, D("2026-04-06"), Decimal(71), "Again.")
    rebuttals.reject(rebuttal, D("2026-04-20"), "It covers one day.")
    with pytest.raises(Refusal, match="was rejected on 2026-04-20"):
        rebuttals.accept(rebuttal, D("2026-04-21"))
    assert pvu(account, "2026-05-01") == 46
    assert "It covers one day." in Mail.objects.first().body
