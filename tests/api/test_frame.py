import pytest
from django.core.cache import cache
from django.test import Client

from accounts.models import ApiToken, Carrier, Purchase
from accounts.operations.tokens import issue_token, revoke_token
from tests import sample
from tests.people import carrier_api, carrier_user, portal, staff, staff_api

pytestmark = pytest.mark.django_db
CARRIERS = "/api/v1/carriers/"


def status_with(secret):
    return Client().get(CARRIERS, headers={"Authorization": f"Token {secret}"}).status_code


def test_a_token_is_stored_as_a_digest_and_works_until_it_is_revoked():
    secret = issue_token(carrier_user(), "Audit script")
    assert secret not in str([*ApiToken.objects.values(), *ApiToken.history.values()])
    assert status_with(secret) == 200
    assert status_with(ApiToken.objects.get().digest) == 401
    revoke_token(ApiToken.objects.get())
    assert status_with(secret) == 401


def test_a_deactivated_users_token_stops_working():
    user = carrier_user()
    secret = issue_token(user, "Audit script")
    user.is_active = False
    user.save()
    assert status_with(secret) == 401


def test_a_browsers_session_opens_nothing(client):
    client.force_login(staff("admin"))
    assert client.get(CARRIERS).status_code == portal().get(CARRIERS).status_code == 401


def test_a_carrier_reads_its_own_records_and_changes_none():
    own, other = (
        sample.account("A", "Alder", contract="2026-01-01"),
        sample.account("B", "Birch", contract="2026-01-01"),
    )
    alder = carrier_api()
    assert [each["account"] for each in alder.get("/api/v1/contracts/").json()["results"]] == ["A"]
    assert alder.get("/api/v1/contracts/?account=B").json()["results"] == []
    assert alder.get(f"{CARRIERS}{other.carrier_id}/").status_code == 404
    assert alder.patch(f"{CARRIERS}{own.carrier_id}/", {"name": "Elm"}).status_code == 403
    assert alder.get("/api/v1/purchases/").status_code == 403


def test_a_viewer_reads_and_billing_staff_write():
    assert staff_api("viewer").get(CARRIERS).status_code == 200
    assert staff_api("viewer").post(CARRIERS, {"name": "Elm"}).status_code == 403
    assert staff_api("billing").post(CARRIERS, {"name": "Elm"}).status_code == 201
    assert Carrier.history.get().history_actor == "api-billing (API)"


def test_what_a_model_refuses_is_a_400_under_the_apis_own_field_name():
    sample.account()
    answer = staff_api().post("/api/v1/contracts/", {"account": "A", "start": "2026-01-01", "end": "2027-01-01"})
    assert (answer.status_code, answer.json()) == (
        400,
        {"end": ["A contract runs 5 years or more: through 2030-12-31."]},
    )


def test_a_record_in_use_is_not_deleted():
    answer = staff_api("admin").delete(f"{CARRIERS}{sample.account().carrier_id}/")
    assert (answer.status_code, answer.json()) == (
        400,
        {"detail": "Other records depend on this one, so it has to stay."},
    )


def test_a_json_number_keeps_its_digits_and_comes_back_as_a_string():
    sample.account()
    body = '{"carrier": "Alder", "month": "2026-03-09", "amount": 9999999999999.99}'
    answer = staff_api().post("/api/v1/purchases/", body, content_type="application/json").json()
    assert (answer["amount"], answer["month"]) == ("9999999999999.99", "2026-03-01")
    assert str(Purchase.objects.get().amount) == "9999999999999.99"


@pytest.mark.parametrize(
    "body",
    ["{", '{"name": NaN}', '{"name": "\\ud800"}', "[" * 100_000, "[]", '{"name": "\\u0000"}'],
    ids=lambda body: body[:20],
)
def test_a_malformed_body_is_a_400(body):
    assert staff_api().post(CARRIERS, body, content_type="application/json").status_code == 400


def test_lists_are_paged_under_results():
    Carrier.objects.bulk_create(Carrier(name=name) for name in "ABC")
    page = staff_api().get(f"{CARRIERS}?page_size=2&page=2").json()
    assert (page["count"], [each["name"] for each in page["results"]], page["next"]) == (3, ["C"], None)


def test_a_caller_over_the_rate_limit_is_told_when_to_come_back(settings):
    settings.API_RATE = "2/minute"
    cache.clear()
    alder = carrier_api()
    answers = [alder.get(CARRIERS) for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert 0 < int(answers[2]["Retry-After"]) <= 60
    assert carrier_api("Birch").get(CARRIERS).status_code == 200


def test_the_browsable_page_takes_nothing_from_another_host(client):
    page = client.get("/api/docs/").text
    assert "swagger-ui-bundle.js" in page
    assert "//" not in page
