import pytest

from tests.sites import Site


@pytest.mark.standalone
def test_the_deployment_checks_are_clean_with_an_https_address_and_warn_of_a_plain_one(tmp_path):
    check = ("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in Site(tmp_path, SETTLEMENT_URL="https://bills.example").run(*check).stdout
    assert "SESSION_COOKIE_SECURE" in Site(tmp_path, SETTLEMENT_URL="http://bills.example").run(*check, status=1).stderr


@pytest.mark.django_db
def test_cookies_are_secure_over_tls_and_still_work_without_it(client):
    assert client.get("/admin/login/", secure=True).cookies["csrftoken"]["secure"]
    assert not client.get("/admin/login/").cookies["csrftoken"]["secure"]


@pytest.mark.django_db
def test_a_site_that_is_held_to_tls_redirects_all_but_the_health_check(client, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "bills.example"
    assert client.get("/admin/login/").url == "https://bills.example/admin/login/"
    assert client.get("/healthz").status_code == 200
