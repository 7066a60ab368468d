"""What a carrier's token can and cannot do."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import ApiToken, Factor
from settlement.documents.data import invoice_data
from settlement.jobs.models import Mail
from tests import sample
from tests.commands import run
from tests.people import carrier_api, staff_api

V1 = "/api/v1"


@pytest.fixture
def alder(db, set_today):
    set_today("2026-04-16")
    sample.usage(sample.account("A", "Alder"), 1000)
    sample.usage(sample.account("B", "Birch"), 2000)
    sample.factor("PVU-P", 10)
    return carrier_api()


def test_an_invoice_is_the_same_object_in_the_list_alone_and_from_the_command(alder):
    own, other = sample.invoices("2026-04-01")
    listed = json.loads(run("invoices", "--format", "json", "--account", own.ban).out)
    assert listed[0].items() > invoice_data(own).items()
    assert alder.get(f"{V1}/invoices/").json()["results"] == listed
    assert alder.get(f"{V1}/invoices/000001/").json() == listed[0]
    assert "lines" not in alder.get(f"{V1}/invoices/?lines=false").json()["results"][0]
    assert alder.get(f"{V1}/invoices/000001/pdf/", HTTP_ACCEPT="application/pdf").content.startswith(b"%PDF")
    for path in (f"{other}/", f"{other}/pdf/", f"{other}/xlsx/", f"{other}/csv/", "x/", f"{10**30}/"):
        assert alder.get(f"{V1}/invoices/{path}").status_code == 404


def test_the_schema_describes_every_field_of_an_invoice(alder, client):
    data = invoice_data(sample.invoices("2026-04-01")[0])
    shapes = client.get("/api/schema/", HTTP_ACCEPT="application/json").json()["components"]["schemas"]
    assert set(shapes["InvoiceShape"]["properties"]) == {*data, "status", "unpaid"}
    assert set(shapes["LineShape"]["properties"]) == set(data["lines"][0])


@pytest.mark.parametrize("claimed", ["2026-01-01", "whenever", None])
def test_a_carriers_factor_is_received_today_whatever_it_claims(alder, claimed):
    sent = {"account": "A", "factor": "pvu-c", "percent": "40%", "received": claimed, "applies_to": "", "late": False}
    answer = alder.post(f"{V1}/factors/", sent)
    expected = {"factor": "PVU-C", "percent": "40", "received": "2026-04-16", "late": True, "first_bill": "2026-05-01"}
    assert answer.status_code == 201
    assert expected.items() <= answer.json().items()
    assert alder.get(f"{V1}/accounts/A/factors/").json()["pvu"]["percent"] == "46"
    assert Mail.objects.get().subject == "Receipt for the factors of Alder"


@pytest.mark.parametrize(
    "sent",
    [
        {"factor": "PVU-P", "percent": 90},
        {"factor": "PVU-DEFAULT", "percent": 90},
        {"factor": "PVU", "percent": 90, "account": "A"},
        {"factor": "PVU-C", "percent": 90, "account": "B"},
        {"factor": "PVU-C", "percent": 90},
        {"factor": "PVU-C", "percent": 90, "account": "A", "adjusts_from": "2026-01-01"},
        {"factor": "PVU-C", "percent": 0.4, "account": "A"},
        {"factor": "PVU-C", "percent": 140, "account": "A"},
        {"factor": "PVU-C", "percent": True, "account": "A"},
        {"factor": "PVU-C", "percent": "", "account": "A"},
    ],
)
def test_a_factor_that_is_faulty_or_not_the_carriers_to_set_is_refused(alder, sent):
    assert alder.post(f"{V1}/factors/", sent).status_code == 400
    assert Factor.objects.count() == 1


def test_a_carrier_uploads_its_factors_and_no_other_kind_of_file(alder):
    def send(text):
        return alder.post(f"{V1}/uploads/", {"file": SimpleUploadedFile("f.csv", text.encode())}, format="multipart")

    assert send("carrier,month,amount\nAlder,2026-03,9000000\n").status_code == 400
    assert send("account,factor,percent,received\nA,PIU,35,2026-01-01\n").status_code == 201
    assert [each["received"] for each in alder.get(f"{V1}/factors/").json()["results"]] == ["2026-04-16"]
    assert Mail.objects.count() == 1
    assert carrier_api("Birch").get(f"{V1}/uploads/").json()["count"] == 0


def test_a_verification_goes_from_request_to_acceptance(alder):
    staff = staff_api()
    alder.post(f"{V1}/factors/", {"account": "A", "factor": "PVU-C", "percent": 40})
    assert alder.post(f"{V1}/verifications/", {"account": "A", "factor": "PVU-C"}).status_code == 400
    request = staff.post(f"{V1}/verifications/", {"account": "A", "factor": "PVU-C"}).json()
    url = f"{V1}/verifications/{request['id']}"
    answer = {"text": "The study.", "document": SimpleUploadedFile("study.csv", b"1,2")}
    reply = alder.post(f"{url}/answer/", answer, format="multipart").json()["replies"][0]
    file = f"{V1}/documents/{reply['document_id']}/file/"
    assert (staff.get(file).getvalue(), carrier_api("Birch").get(file).status_code) == (b"1,2", 404)
    assert alder.post(f"{url}/accept/").status_code == 403
    assert (request["due"], staff.post(f"{url}/accept/").json()["status"]) == ("2026-05-16", "satisfied")


def test_a_carrier_files_a_rebuttal_and_only_staff_decide_it(alder):
    sent = {"account": "A", "percent": "60", "reason": "Our study.", "status": "accepted"}
    rebuttal = alder.post(f"{V1}/rebuttals/", sent).json()
    accept = f"{V1}/rebuttals/{rebuttal['id']}/accept/"
    assert (rebuttal["status"], alder.post(accept).status_code) == ("open", 403)
    assert staff_api("viewer").post(accept).status_code == 403
    assert staff_api().post(accept, {"percent": 55}).json()["status"] == "accepted"
    assert alder.get(f"{V1}/accounts/A/factors/").json()["pvu"]["percent"] == "55"


def test_a_carriers_usage_is_its_own(alder):
    sample.bill("2026-04-01")
    assert [row["seconds"] for row in alder.get(f"{V1}/usage/").json()["results"]] == ["60000"]
    minutes = {"interstate": "1000", "intrastate": "0", "intrastate_voip": "0", "local": "0"}
    assert alder.get(f"{V1}/usage/monthly/").json()["results"] == [
        {"month": "2026-03-01", "minutes": minutes, "amount": "4.00"}
    ]
    assert alder.get(f"{V1}/usage/monthly/?account=B").status_code == 400


def test_a_user_sees_and_revokes_only_their_own_tokens(alder):
    viewer = staff_api("viewer")
    (token,) = alder.get(f"{V1}/tokens/").json()["results"]
    revoke = f"{V1}/tokens/{token['id']}/revoke/"
    assert viewer.post(revoke).status_code == 404
    assert staff_api("admin").get(f"{V1}/tokens/").json()["count"] == ApiToken.objects.count()
    assert (alder.post(revoke).status_code, alder.get(f"{V1}/tokens/").status_code) == (200, 401)
