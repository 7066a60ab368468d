"""The site as a load balancer and its users meet it."""

import pytest

from tests.faults.small import browser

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
