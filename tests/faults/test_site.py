"""The site as a load balancer and its users meet it."""

import pytest
from django_otp.oath import totp

from tests.faults.small import PASSWORD, browser
from tests.servers import wait_until

pytestmark = pytest.mark.standalone


def test_a_load_balancer_may_send_any_host_to_the_health_checks_and_to_nothing_else(small):
    small.env["SETTLEMENT_URL"] = "https://bills.example"
    url = f"http://127.0.0.1:{small.serve().port}"
    with browser() as session:
        session.headers["Host"] = "192.0.2.7:8000"
        assert [
            session.get(url + path, allow_redirects=False).status_code for path in ("/healthz", "/healthz/night")
        ] == [200, 200]
        secure = {"X-Forwarded-Proto": "https"}
        assert session.get(f"{url}/admin/login/", headers=secure, allow_redirects=False).status_code == 400


class Visitor:
    def __init__(self, server):
        self.session, self.url = browser(), f"http://127.0.0.1:{server.port}/admin/"

    def get(self, path):
        return self.session.get(self.url + path, timeout=30)

    def post(self, path, **form):
        self.get("login/")
        form["csrfmiddlewaretoken"] = self.session.cookies["csrftoken"]
        return self.session.post(self.url + path, form, timeout=30)

    def sign_in(self, password=PASSWORD):
        return self.post("login/?next=/admin/", username="pat", password=password)


def test_during_a_long_load_on_sqlite_staff_sign_in_and_out_and_wrong_passwords_still_count(small):
    pat = Visitor(small.serve())
    with small.in_a_long_load():
        assert "do not match" in pat.sign_in("wrong").text
        assert pat.sign_in().url == pat.url
        for path in "ledger/invoice/", "accounts/account/1/change/", "accounts/upload/1/change/":
            page = pat.get(path)
            assert (page.status_code, page.url) == (200, pat.url + path)
        pat.post("logout/")
        assert "login" in pat.get("").url
        assert [pat.sign_in("wrong").status_code for _ in range(5)] == [200] * 4 + [429]
        assert pat.sign_in().status_code == 429
    assert pat.sign_in().status_code == 429
    wait_until(lambda: small.sql("SELECT last_login FROM accounts_user") != [None], "the time of the sign-in")
    small.run("adduser", "pat", "--role", "admin", "--reset", "--password-stdin", given=PASSWORD)
    assert pat.sign_in().url == pat.url


def test_during_a_long_load_a_second_factors_code_works_and_only_once(small):
    key = bytes(range(20))
    add = f"from django_otp.plugins.otp_totp.models import *; TOTPDevice.objects.create(user_id=1, key='{key.hex()}')"
    small.run("shell", "-c", add)
    server = small.serve()
    first, second, third = visitors = [Visitor(server) for _ in range(3)]
    assert all("second-factor" in each.sign_in().url for each in visitors)
    code = f"{totp(key):06}"
    with small.in_a_long_load():
        assert first.post("second-factor/", code=code).url == first.url
        assert "not the current code" in second.post("second-factor/", code=code).text
    assert third.post("second-factor/", code=code).url != third.url
    assert small.sql("SELECT last_t > 0 AND throttling_failure_count > 0 FROM otp_totp_totpdevice") == [1]
