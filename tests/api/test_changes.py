import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import ApiToken, Carrier, User
from tests import sample
from tests.people import carrier_api, staff_api

pytestmark = pytest.mark.django_db
V1 = "/api/v1"


def changes(caller, query=""):
    return caller.get(f"{V1}/changes/?{query}").json()["results"]


def test_a_change_says_who_made_it_and_what_each_field_was():
    sample.account()
    Carrier.objects.create(name="Birch")
    staff_api().patch(f"{V1}/accounts/A/", {"account": "B", "carrier": "Birch", "stop": "2026-09-01"})
    changed, added = changes(staff_api("viewer"), "kind=account&record=A")
    assert [changed[each] for each in ("who", "action", "record")] == ["api-billing (API)", "changed", "B"]
    assert changed["changes"] == [
        {"field": "ban", "before": "A", "after": "B"},
        {"field": "carrier", "before": "Alder", "after": "Birch"},
        {"field": "stop", "before": None, "after": "2026-09-01"},
    ]
    assert {"field": "tariff", "before": None, "after": "COX-OK-2"} in added["changes"]
    assert changes(staff_api(), "who=API-BILL") == [changed]
    assert changes(staff_api(), "date_through=2020-01-01") == []


def test_a_deleted_record_keeps_its_history_with_exact_figures():
    sample.account()
    caller = staff_api()
    purchase = caller.post(f"{V1}/purchases/", {"carrier": "Alder", "month": "2026-03-01", "amount": "0.10"}).json()
    caller.delete(f"{V1}/purchases/{purchase['id']}/")
    deleted, added = changes(caller, f"kind=purchase&record={purchase['id']}")
    assert (deleted["action"], deleted["changes"]) == ("deleted", [])
    assert {"field": "amount", "before": None, "after": "0.10"} in added["changes"]
    assert changes(caller, "kind=purchase&record=x") == changes(caller, f"kind=purchase&record={10**30}") == []


def test_users_and_other_peoples_tokens_are_for_admins_and_no_digest_is_for_anyone():
    chief, viewer = staff_api("admin"), staff_api("viewer")
    assert viewer.get(f"{V1}/changes/?kind=user").status_code == carrier_api().get(f"{V1}/changes/").status_code == 403
    own = ApiToken.objects.get(user__username="api-viewer")
    assert [(each["kind"], each["record"]) for each in changes(viewer) if each["kind"] in ("user", "api-token")] == [
        ("api-token", str(own.pk))
    ]
    assert [len(changes(chief, f"kind={kind}")) for kind in ("user", "api-token")] == [3, 3]
    secrets = [*User.objects.values_list("password", flat=True), *ApiToken.objects.values_list("digest", flat=True)]
    everything = str(changes(chief, "page_size=1000"))
    assert "api-viewer" in everything
    assert not any(secret in everything for secret in secrets)


def test_a_longer_page_takes_no_more_queries():
    for ban in "ABCDEF":
        sample.account(ban, f"Carrier {ban}")
    caller, counts = staff_api(), []
    for size in (1, 6):
        with CaptureQueriesContext(connection) as queries:
            assert len(changes(caller, f"kind=account&page_size={size}")) == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
