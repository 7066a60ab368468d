import re
from base64 import b32decode
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts.models import Carrier, User
from tests import people
from tests.people import PASSWORD
from tests.staff.pages import read, send

SECOND_FACTOR = "/admin/second-factor/"

pytestmark = pytest.mark.django_db


def sign_in(name, password=PASSWORD, at="/admin/login/"):
    client = Client()
    client.response = client.post(at, {"username": name, "password": password})
    return client


def is_in(client):
    return client.get("/admin/lists/").status_code == 200


def enrol(client):
    key = b32decode(re.search(r'id="key">(\w+)', client.get(SECOND_FACTOR).content.decode())[1])
    client.post(SECOND_FACTOR, {"code": f"{totp(key):06}"})
    return key


def test_signing_in_is_dated_but_is_no_change_in_the_history():
    sign_in(people.staff().username)
    user = User.objects.exclude(last_login=None).get()
    assert user.history.count() == 1


def test_staff_sign_in_and_a_carriers_user_does_not():
    assert is_in(sign_in(people.staff("viewer").username))
    outsider = sign_in(people.carrier_user(Carrier.objects.create(name="Alder")).username)
    assert "_auth_user_id" not in outsider.session


@pytest.mark.parametrize("door", ["/admin/login/", "/portal/sign-in/"])
def test_five_wrong_passwords_at_either_door_mean_a_quarter_of_an_hours_wait(door):
    name, colleague = people.staff().username, people.staff("viewer").username
    assert [sign_in(name, "wrong", door).response.status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert not is_in(sign_in(name))
    assert is_in(sign_in(colleague))
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert is_in(sign_in(name))


def test_where_a_second_factor_is_required_a_password_reaches_only_the_page_that_sets_one_up(settings):
    settings.REQUIRE_TOTP = True
    client = sign_in(people.staff().username)
    for path in ("/admin/", "/admin/accounts/account/export.csv", "/admin/password_change/", "/api/v1/accounts/"):
        assert client.get(path).url.startswith(SECOND_FACTOR)
    assert "not the current code" in send(client, SECOND_FACTOR, code="abc")
    assert not TOTPDevice.objects.exists()
    enrol(client)
    assert is_in(client)


def test_one_who_has_set_up_a_second_factor_is_asked_for_a_fresh_code_and_never_shown_the_key():
    name = people.staff().username
    key = enrol(sign_in(name))
    again = sign_in(name)
    assert not is_in(again)
    assert "key" not in read(again, SECOND_FACTOR)
    used, fresh = (f"{totp(key, drift=drift):06}" for drift in (-1, 1))
    assert "not the current code" in send(again, SECOND_FACTOR, code=used)
    TOTPDevice.objects.update(throttling_failure_count=10)
    assert "Too many wrong codes" in send(again, SECOND_FACTOR, code=fresh)
    TOTPDevice.objects.update(throttling_failure_count=0)
    assert again.post(f"{SECOND_FACTOR}?next=https://elsewhere.example/", {"code": fresh}).url == "/admin/"
    assert is_in(again)


def test_an_admin_lets_someone_with_a_lost_phone_back_in(chief):
    user = people.staff()
    enrol(sign_in(user.username))
    send(chief, f"/admin/accounts/user/{user.pk}/reset-second-factor/")
    assert is_in(sign_in(user.username))


def test_an_admin_adds_a_user_with_a_good_password(chief):
    new = {"username": "robin", "role": "viewer"}
    assert "too short" in send(chief, "/admin/accounts/user/add/", **new, first_password="robin")
    send(chief, "/admin/accounts/user/add/", **new, first_password=PASSWORD)
    assert is_in(sign_in("robin"))


def test_an_admin_cannot_lock_themselves_out(chief):
    page = f"/admin/accounts/user/{User.objects.get().pk}/change/"
    assert "cannot take away your own admin role" in send(chief, page, username="morgan", role="admin")


def test_billing_staff_cannot_manage_users(clerk):
    page = f"/admin/accounts/user/{people.staff('admin').pk}"
    assert clerk.post(f"{page}/set-password/", {"password": "a long new password"}).status_code == 403
    assert "Your role does not allow that" in clerk.get(f"{page}/change/").content.decode()
