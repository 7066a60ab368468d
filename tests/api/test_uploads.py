"""Templates, source profiles, and files that are read while the caller asks after them."""

import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.jobs import uploads
from settlement.usage.models import UsageRow
from tests import sample
from tests.people import carrier_api, staff_api

V1 = "/api/v1"
HEADER = "account,date,end_office,direction,routing,jurisdiction,minutes"
PROFILE = {
    "name": "Tandem report",
    "kind": "usage",
    "columns": [["Who", "account"], ["When", "date"], ["Way", "direction"], ["Spare", ""], ["How long", "minutes"]],
    "values": {"direction": {"up": "originating"}},
    "constants": {"end_office": sample.OFFICE, "routing": "direct"},
}


@pytest.fixture
def staff(db, set_today):
    set_today("2026-03-20")
    sample.account()
    return staff_api()


def report(minutes):
    return f"{HEADER}\nA,2026-03-10,{sample.OFFICE},originating,direct,interstate,{minutes}\n"


def send(caller, text, **options):
    file = SimpleUploadedFile("usage.csv", text.encode())
    return caller.post(f"{V1}/uploads/", {"file": file, **options}, format="multipart")


def rows_of(answer):
    return list(openpyxl.load_workbook(io.BytesIO(answer.content)).active.values)


def minutes_on_file():
    return [row.milliseconds / 60_000 for row in UsageRow.objects.standing()]


def test_a_long_load_answers_at_once_and_is_asked_after(staff, monkeypatch):
    sent = []
    monkeypatch.setattr(uploads, "SMALL_BYTES", 0)
    monkeypatch.setattr(uploads, "in_background", sent.append)
    answer = send(staff, report(100), background=True)
    assert (answer.status_code, answer.json()["status"]) == (202, "pending")
    assert staff.get(answer["Location"]).json()["progress"] == {"stage": "Waiting", "percent": 0}
    (read,) = sent
    read()
    done = staff.get(answer["Location"]).json()
    assert (done["status"], done["channel"], done["progress"], minutes_on_file()) == ("loaded", "api", None, [100])


def test_a_kept_file_is_checked_again_with_other_options_and_then_loaded(staff):
    send(staff, report(100))
    first = send(staff, report(250), background=True, dry_run=True)
    url = first["Location"]
    assert (first.json()["status"], first.json()["remedy"]) == ("refused", "replace_or_add")
    assert staff.post(f"{url}load/").status_code == 400
    assert staff.post(f"{url}check/", {"replace": True}).json()["status"] == "checked"
    assert minutes_on_file() == [100]
    assert staff.post(f"{url}load/").json()["status"] == "loaded"
    assert minutes_on_file() == [250]
    assert staff.post(f"{url}check/").status_code == 400


def test_a_carriers_file_is_not_read_in_the_background(staff):
    assert send(carrier_api(), "account,factor,percent\nA,PVU-C,40\n", background=True).status_code == 400


def test_the_faulty_rows_come_as_a_workbook(staff):
    refused, loaded = (send(staff, report(minutes)).json()["id"] for minutes in ("many", 5))
    assert "many" in rows_of(staff.get(f"{V1}/uploads/{refused}/faulty-rows/"))[1]
    assert staff.get(f"{V1}/uploads/{loaded}/faulty-rows/").status_code == 404


def test_a_carrier_gets_the_templates_of_what_it_may_send_without_the_received_date(staff):
    alder = carrier_api()
    assert [each["kind"] for each in alder.get(f"{V1}/templates/").json()["results"]] == ["disputes", "factors"]
    assert "received" in rows_of(staff.get(f"{V1}/templates/factors/"))[0]
    assert "received" not in rows_of(alder.get(f"{V1}/templates/factors/"))[0]
    assert alder.get(f"{V1}/templates/usage/").status_code == staff.get(f"{V1}/templates/tariff/").status_code == 404


def test_a_profile_reads_a_suppliers_file(staff):
    assert staff.post(f"{V1}/source-profiles/", PROFILE).status_code == 201
    assert send(staff, "Who,When,Way,Spare,How long\nA,2026-03-10,up,x,70\n").status_code == 201
    assert minutes_on_file() == [70]
    assert "name" in staff.post(f"{V1}/source-profiles/", PROFILE | {"name": "TANDEM REPORT"}).json()


def test_a_profile_cuts_a_file_of_fixed_width(staff):
    positions = {"Who": [1, 1], "When": [2, 11], "Way": [12, 13], "Spare": [14, 14], "How long": [15, 18]}
    staff.post(f"{V1}/source-profiles/", PROFILE | {"has_header": False, "positions": positions})
    assert send(staff, "A2026-03-10upx0070\n", profile="Tandem report").status_code == 201
    assert minutes_on_file() == [70]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"kind": "tariff"}, "no columns"),
        ({"columns": [*PROFILE["columns"], ["Extra", "minuets"]]}, "Did you mean"),
        ({"columns": [*PROFILE["columns"], ["Extra", "minutes"]]}, "Two headings are mapped to minutes"),
        ({"columns": [*PROFILE["columns"], ["who", ""]]}, "a heading of its own"),
        ({"constants": {}}, "Map a heading to end_office"),
        ({"values": {"direction": {"up": "sideways"}}}, "sideways"),
        ({"values": {"direction": {"\0": "originating"}}}, "Null characters"),
        ({"positions": {"Who": [1, 2]}, "has_header": False}, "positions of every heading"),
        ({"timezone": "Mars/Olympus"}, "no time zone"),
    ],
)
def test_a_profile_that_could_read_no_file_is_refused(staff, change, reason):
    answer = staff.post(f"{V1}/source-profiles/", PROFILE | change)
    assert answer.status_code == 400
    assert reason in answer.text


def test_a_problem_names_the_column_whose_ignoring_would_mend_it(staff):
    text = report("10,Draft").replace("minutes", "minutes,Status")
    assert send(staff, text).json()["problems"][0]["ignore"] == "Status"
    assert send(staff, text, ignore=["Status"]).status_code == 201


def test_a_profile_takes_a_wide_reports_labels_but_no_date(staff):
    columns = [["Who", "account"], ["Out", "minutes"], ["In", "minutes"], ["Status", ""]]
    labels = {"Out": {"direction": "orig"}, "In": {"direction": "term"}}
    profile = PROFILE | {"columns": columns, "values": {}, "labels": labels, "ignored": ["Status"]}
    dated = profile | {"constants": PROFILE["constants"] | {"month": "2026-02"}}
    assert "cannot hold a month" in staff.post(f"{V1}/source-profiles/", dated, format="json").text
    assert staff.post(f"{V1}/source-profiles/", profile, format="json").status_code == 201
    assert "30 minutes" in send(staff, "Who,Out,In,Status\nA,10,20,Draft\n", set=["month=2026-03"]).json()["summary"]
