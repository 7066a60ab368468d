import re
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import ApiToken, Rebuttal, Verification
from accounts.operations.tokens import issue_token
from tests import people, sample
from tests.people import carrier_user, portal
from tests.sample import D


@pytest.fixture
def account(db, set_today):
    set_today("2026-04-10")
    made = sample.account()
    sample.factor("PVU-C", 40, account=made)
    return made


@pytest.fixture
def clerk(account):
    return people.client_of(people.staff())


def test_staff_ask_read_the_carriers_document_and_accept_it(account, clerk):
    page = clerk.post(f"/admin/accounts/account/{account.pk}/request-verification/", {"kind": "PVU-C"}).url
    request = Verification.objects.get()
    answer = {"text": "The study.", "document": SimpleUploadedFile("study.csv", b"1,2")}
    portal().post(f"/portal/factors/verifications/{request.pk}/", answer)
    assert list(clerk.get("/admin/accounts/verification/?next=staff").context["cl"].result_list) == [request]
    assert clerk.get(re.search(r'href="([^"]+)">study.csv', clerk.get(page).text)[1]).getvalue() == b"1,2"
    accept = f"/admin/accounts/verification/{request.pk}/accept/"
    assert "cannot be satisfied before" in clerk.post(accept, {"provided_date": "2026-04-09"}).text
    clerk.post(accept, {"provided_date": "2026-04-10"})
    assert Verification.objects.get().satisfied_date == D("2026-04-10")


def test_a_carrier_asks_and_reads_the_answer_of_staff(clerk):
    alder = portal()
    page = alder.post("/portal/factors/verifications/new/", {"account": "A", "reason": "Show us."}).url
    clerk.post(f"/admin/accounts/verification/{Verification.objects.get().pk}/answer/", {"text": "Our Form 477."})
    assert "Our Form 477." in alder.get(page).text
    assert Verification.objects.get().status == "satisfied"


def test_billing_staff_decide_a_rebuttal_and_a_viewer_cannot(account, clerk):
    clerk.post("/admin/accounts/rebuttal/record/", {"account": account.pk, "percent": "60", "reason": "By letter."})
    accept, terms = f"/admin/accounts/rebuttal/{Rebuttal.objects.get().pk}/accept/", {"percent": "55.5%"}
    assert people.client_of(people.staff("viewer")).post(accept, terms).status_code == 403
    clerk.post(accept, terms | {"adjust_from_date": "2026-04-01"})
    agreed = Rebuttal.objects.get().agreed
    assert (agreed.kind, agreed.percent, agreed.adjusts_from_date) == ("PVU", Decimal("55.5"), D("2026-04-01"))


def test_staff_make_their_own_tokens_and_only_an_admin_revokes_anothers(clerk):
    secret = re.search(r'id="secret"[^>]*>(\w+)', clerk.post("/admin/accounts/apitoken/make/", {"name": "Cron"}).text)[
        1
    ]
    assert ApiToken.objects.get().digest == ApiToken.digest_of(secret)
    issue_token(carrier_user(), "Theirs")
    revoke = f"/admin/accounts/apitoken/{ApiToken.objects.get(name='Theirs').pk}/revoke/"
    assert clerk.post(revoke).status_code == 404
    people.client_of(people.staff("admin")).post(revoke)
    assert [token.name for token in ApiToken.objects.filter(revoked_at=None)] == ["Cron"]
