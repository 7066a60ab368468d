import pytest
import trustme

from tests.servers import Redis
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


@pytest.mark.standalone
def test_a_setting_that_starts_with_a_dollar_sign_is_taken_as_it_is(tmp_path):
    site = Site(tmp_path, SETTLEMENT_SECRET_KEY="$PATH", SETTLEMENT_ALLOWED_HOSTS="$a,b")
    shown = site.run("diffsettings").stdout
    assert "SECRET_KEY = '$PATH'" in shown and "'$a', 'b']" in shown
    assert not (tmp_path / "secret-key").exists()


CONNECT = """
from django.core.cache import cache
from settlement.celery import app
from settlement.jobs import broker
for connect in app.connection().connect, broker.queue_length, lambda: cache.get("anything"):
    try:
        connect()
        print("connected")
    except Exception as error:
        print("refused" if "CERTIFICATE_VERIFY_FAILED" in str(error) else error)
"""


@pytest.mark.standalone
@pytest.mark.parametrize(
    ("issued_to", "query", "expected"),
    [
        ("127.0.0.1", "", "refused"),
        ("other.example", "?ssl_ca_certs={}", "refused"),
        ("127.0.0.1", "?ssl_ca_certs={}", "connected"),
        ("other.example", "?ssl_cert_reqs=none", "connected"),
    ],
)
def test_every_client_of_redis_checks_its_certificate(tmp_path, issued_to, query, expected):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert(issued_to).private_key_and_cert_chain_pem.write_to_path(tmp_path / "redis.pem")
    with Redis(tmp_path / "redis.pem") as redis:
        site = Site(tmp_path / "home", REDIS_URL=redis.url + query.format(tmp_path / "ca.pem"))
        assert site.run("shell", "--no-imports", "-c", CONNECT).stdout.splitlines() == [expected] * 3
