"""Making tokens and changing a password, and paths that are out of the ordinary."""

from urllib.parse import quote

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import Account, ApiToken, Carrier, User
from settlement.api import carriers
from settlement.jobs.carriers.invitations import invite
from tests import books, sample
from tests.people import PASSWORD, carrier_api, carrier_user, staff, staff_api

pytestmark = pytest.mark.django_db
V1 = "/api/v1"


def make_token(caller, **given):
    return caller.post(f"{V1}/tokens/", {"name": "Second", "password": PASSWORD, **given})


@pytest.mark.parametrize("caller", [lambda: staff_api("viewer"), carrier_api], ids=["viewer", "carrier"])
def test_a_token_with_its_users_password_makes_another_that_is_shown_once(caller):
    caller = caller()
    assert caller.post(f"{V1}/tokens/", {"name": "Second"}).status_code == 400
    assert make_token(caller, password="guess").json() == {"password": ["That is not your password."]}
    assert ApiToken.objects.count() == 1
    made = make_token(caller).json()
    me = Client().get(f"{V1}/users/me/", headers={"Authorization": f"Token {made['token']}"})
    assert me.json()["username"] == made["user"]
    assert made["token"] not in caller.get(f"{V1}/tokens/{made['id']}/").text


def test_wrong_passwords_lock_the_api_and_the_sign_in_page_together(client):
    caller = staff_api()
    assert [make_token(caller, password="guess").status_code for _ in range(5)] == [400, 400, 400, 400, 429]
    locked = make_token(caller)
    assert (locked.status_code, locked["Retry-After"], locked["Content-Type"]) == (429, "900", "application/json")
    assert client.post("/admin/login/", {"username": "api-billing", "password": PASSWORD}).status_code == 429


def test_the_right_password_forgives_earlier_slips():
    caller = staff_api()
    tries = [make_token(caller, password=each).status_code for each in ["guess"] * 4 + [PASSWORD, "guess"]]
    assert tries[-2:] == [201, 400]


def test_a_user_with_a_second_factor_gives_a_code_which_works_once():
    caller = staff_api()
    device = TOTPDevice.objects.create(user=User.objects.get())
    code = f"{totp(device.bin_key):06}"
    assert "code" in make_token(caller).json()
    assert make_token(caller, code=code).status_code == 201
    assert make_token(caller, code=code).json() == {"code": ["That is not the current code."]}
    assert ApiToken.objects.count() == 2


def test_where_a_second_factor_is_required_staff_without_one_make_no_token(settings):
    settings.REQUIRE_TOTP = True
    assert "set one up" in make_token(staff_api(), code="123456").json()["code"][0]
    assert make_token(carrier_api()).status_code == 201


def test_a_user_changes_their_own_password_with_the_old_one_and_no_attempt_keeps_either():
    alder, url, new = carrier_api(), f"{V1}/users/me/password/", "nine loud tandems"
    assert alder.post(url, {"password": "my guess", "new_password": new}, format="multipart").status_code == 400
    kept = AccessAttempt.objects.get().post_data
    assert new not in kept and "my guess" not in kept
    assert alder.post(url, {"password": PASSWORD, "new_password": "short"}).status_code == 400
    assert alder.post(url, {"password": PASSWORD, "new_password": new}).status_code == 200
    assert carrier_user().check_password(new)


def test_an_invited_user_with_an_apostrophe_can_be_given_a_password():
    user = invite(Carrier.objects.create(name="Alder"), "o'neil@alder.example")
    assert staff_api("admin").post(f"{V1}/users/{user.pk}/password/", {"password": PASSWORD}).status_code == 200


def once(ban):
    return quote(ban, safe="")


def twice(ban):
    return once(once(ban).replace(".", "%2E"))


@pytest.mark.parametrize(
    ("ban", "encode"),
    [
        *((ban, once) for ban in ("405/0001", "/a//b/", "4.05", "50%", "a%2Fb", "405 0001", "a?b#c", "preview")),
        ("405/0001", str),
        *((ban, twice) for ban in ("A/preview", "A/statement", "..")),
    ],
)
def test_an_account_is_reached_on_every_route_whatever_its_ban(ban, encode, set_today):
    set_today("2026-04-10")
    sample.account("A", "Birch")
    books.owing(100, ban, email="payables@alder.example")
    caller, name = staff_api(), encode(ban)
    assert caller.patch(f"{V1}/accounts/{name}/", {"address": "Here"}).json()["account"] == ban
    assert caller.get(f"{V1}/balances/{name}/").json()["total"] == "100.00"
    assert caller.get(f"{V1}/accounts/{name}/preview/").json()["invoice"]["account"] == ban
    for path in ("accounts/{}/factors", "accounts/{}/outlook", "accounts/{}/discount", "accounts/{}/preview/pdf"):
        assert caller.get(f"{V1}/{path.format(name)}/").status_code == 200
    assert caller.post(f"{V1}/balances/{name}/mail-statement/").json()["account"] == ban
    assert ban in caller.get(f"{V1}/prepaid-balances/{name}/").json()["detail"]
    assert carrier_api().get(f"{V1}/balances/{name}/statement/").status_code == 200
    assert carrier_api("Birch").get(f"{V1}/balances/{name}/statement/").status_code == 404


def test_a_ban_that_is_not_on_file_is_never_taken_for_another():
    sample.account("A")
    assert staff_api().delete(f"{V1}/accounts/{once('%41')}/").status_code == 404
    assert Account.objects.exists()


def test_two_bans_cannot_differ_only_in_case():
    sample.account("abc")
    twin = {"account": "ABC", "carrier": "Alder", "tariff": "COX-OK-2", "bill_day": 1, "start": "2026-01-01"}
    assert "already on file" in staff_api().post(f"{V1}/accounts/", twin).json()["account"][0]


@pytest.mark.parametrize("path", ["/api", "/api/", "/api/v2/accounts/", "/api/v1/nothing/", "/api/v1/runs/1/x/y/"])
def test_an_unknown_path_is_a_404_in_json(client, path):
    for answer in (client.get(path), Client(enforce_csrf_checks=True).post(path)):
        assert (answer.status_code, list(answer.json())) == (404, ["detail"])


def test_the_pages_keep_their_own_404_and_a_missing_slash_still_redirects(client):
    client.force_login(staff())
    assert "text/html" in client.get("/apiary/")["Content-Type"]
    assert client.get(f"{V1}/accounts/A")["Location"] == f"{V1}/accounts/A/"


def test_a_malformed_address_and_a_fault_are_answered_in_json_too(monkeypatch):
    caller = staff_api()
    caller.raise_request_exception = False
    monkeypatch.setattr(carriers.Carriers, "list", lambda *given: 1 / 0)
    answers = [caller.get(f"{V1}/accounts/%00/"), caller.get(f"{V1}/carriers/")]
    assert [(each.status_code, list(each.json())) for each in answers] == [(400, ["detail"]), (500, ["detail"])]
