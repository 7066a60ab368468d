"""The staff pages and API routes give what the commands give: here, on 100,000 minutes billed at $0.004."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from settlement.billing.models import Dismissal
from settlement.documents.formats import render
from settlement.jobs.models import RunWarning
from settlement.staff.admin.warnings import last_runs_warnings
from tariffs.models import Tariff
from tests import people, sample
from tests.commands import run

pytestmark = pytest.mark.django_db


@pytest.fixture
def invoice():
    sample.usage(sample.account(), 100_000)
    return sample.invoices("2026-04-01")[0]


def overbilled(invoice):
    content = render(invoice, "csv").content.replace(b"0.004,400.00", b"0.005,500.00").replace(b",400.00", b",500.00")
    return SimpleUploadedFile("bill.csv", content)


def test_the_page_and_the_api_account_for_every_second(invoice, clerk):
    page = clerk.get("/admin/reconcile/").text
    assert "the ledger agree" in page
    assert "6,000,000" in page
    assert clerk.get("/admin/reconcile/?export").content.startswith(b"PK")
    assert people.staff_api("viewer").get("/api/v1/checks/reconcile/").json()["seconds"]["billed"] == "6000000"
    assert people.carrier_api().get("/api/v1/checks/reconcile/").status_code == 403


def test_the_page_and_the_api_simulate_a_cut(invoice, clerk):
    cut = {"tariff": Tariff.objects.get(code="INVENTED-FCC").pk, "percent": "25"}
    assert "A difference of -$100.00" in clerk.post("/admin/simulate/", cut).text
    assert "needs both" in clerk.post("/admin/simulate/", {"percent": "25"}).text
    answer = people.staff_api().post("/api/v1/checks/simulate/", cut | {"tariff": "INVENTED-FCC"}, "multipart")
    assert answer.json()["difference"] == "-100.00"


def test_the_page_and_the_api_find_what_was_overbilled(invoice, clerk):
    assert "$100.00" in clerk.post("/admin/audit/", {"file": overbilled(invoice)}).text
    assert clerk.post("/admin/audit/", {"file": overbilled(invoice), "claim": "on"}).content.startswith(b"%PDF")
    answer = people.staff_api().post("/api/v1/checks/audit/", {"file": overbilled(invoice)}, "multipart").json()
    assert [(each["cause"], each["amount"]) for each in answer["differences"]] == [("rate", "100.00")]


def test_a_carrier_can_have_its_own_lines_explained(invoice):
    route = "/api/v1/invoices/000001/explain/?line=1"
    assert people.carrier_api().get(route).json()["lines"][0]["steps"][-1] == "100,000 × $0.004 = $400.00."
    assert people.carrier_api("Birch").get(route).status_code == 404


def test_a_warning_is_dismissed_on_the_page_or_by_the_api_and_comes_back_when_that_is_undone(clerk):
    today = str(timezone.localdate().replace(day=1))
    account = sample.account(start=today)
    sample.usage(account, 1000, today)
    api = people.staff_api()
    [warning] = api.get("/api/v1/checks/warnings/?account=A").json()["warnings"]
    assert "ILEC benchmark" in clerk.get("/admin/warnings/").text

    clerk.post(f"/admin/warnings/{account.pk}/dismiss/", {"note": "Rural rate."}, query_params={"key": warning["key"]})
    assert "These accounts have no warnings" in clerk.get("/admin/warnings/").text
    assert api.delete(f"/api/v1/dismissals/{Dismissal.objects.get(note='Rural rate.').pk}/").status_code == 204

    assert api.post("/api/v1/dismissals/", {"account": "A", "key": "nothing", "note": "x"}).status_code == 400
    assert api.post("/api/v1/dismissals/", {"account": "A", "key": warning["key"], "note": "x"}).status_code == 201
    assert api.get("/api/v1/checks/warnings/?account=A").json() == {"warnings": []}


def test_a_runs_warning_is_on_the_dashboard_until_it_is_dismissed(clerk):
    sample.usage(sample.account(), 1000)
    assert "ILEC benchmark" in run("bill", "--date", "2026-04-01").err
    assert last_runs_warnings(timezone.localdate()).count == 1
    clerk.post(f"/admin/jobs/runwarning/{RunWarning.objects.get().pk}/dismiss-it/", {"note": "Rural rate."})
    assert last_runs_warnings(timezone.localdate()).count == 0
