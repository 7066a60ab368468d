"""Staff's work through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Upload, User
from settlement.ledger.models import Invoice
from settlement.usage.models import UsageRow
from tests import sample
from tests.people import staff_api

V1 = "/api/v1"
RATE = {"tariff": "INVENTED-FCC", "element": "Port", "unit": "minute", "effective": "2026-01-01"}


@pytest.fixture
def staff(db, set_today):
    set_today("2026-03-20")
    sample.account()
    return staff_api()


def send(staff, minutes, ban="A", **options):
    header = "account,date,end_office,direction,routing,jurisdiction,minutes"
    text = f"{header}\n{ban},2026-03-10,{sample.OFFICE},originating,direct,interstate,{minutes}\n"
    file = SimpleUploadedFile("usage.csv", text.encode())
    return staff.post(f"{V1}/uploads/", {"file": file, **options}, format="multipart")


def next_total(staff):
    return staff.get(f"{V1}/accounts/A/preview/").json()["invoice"]["total"]


def test_a_dry_run_leaves_nothing_and_a_repeat_changes_nothing(staff):
    checked = send(staff, 1000, dry_run=True)
    assert (checked.status_code, checked.json()["status"], Upload.objects.count()) == (200, "checked", 0)
    assert [send(staff, 1000).status_code for _ in range(2)] == [201, 200]
    assert UsageRow.objects.count() == 1


def test_an_overlap_is_refused_until_it_is_replaced_or_added_and_can_be_withdrawn(staff):
    send(staff, 1000)
    refused = send(staff, 2000)
    assert (refused.status_code, refused.json()["remedy"]) == (400, "replace_or_add")
    send(staff, 2000, replace=True)
    assert next_total(staff) == "8.00"
    added = send(staff, 500, add=True).json()
    assert next_total(staff) == "10.00"
    assert staff.post(f"{V1}/uploads/{added['id']}/withdraw/").json()["status"] == "withdrawn"
    assert (next_total(staff), Invoice.objects.count()) == ("8.00", 0)


def test_a_refused_file_lists_each_problem_with_its_place(staff):
    (problem,) = send(staff, "many").json()["problems"]
    assert (problem["row"], problem["column"], problem["value"]) == (2, "minutes", "many")


def test_a_new_account_takes_its_usage_out_of_suspense(staff):
    send(staff, 1000, ban="405.2")
    assert staff.get(f"{V1}/suspense/").json()["count"] == 1
    new = {"account": "405.2", "carrier": "Alder", "tariff": "COX-OK-2", "bill_day": 1, "start": "2026-03-01"}
    made = staff.post(f"{V1}/accounts/", {**new, "cics": ["0288"]}).json()
    assert (made["state"], made["cics"]) == ("OK", ["0288"])
    assert staff.get(f"{V1}/suspense/").json()["count"] == 0
    assert "interstate" in staff.get(f"{V1}/accounts/405.2/preview/").json()["held"]


@pytest.mark.parametrize("change", [{"bill_day": 16}, {"carrier": "Birch"}])
def test_a_billed_account_keeps_its_carrier_and_bill_day(staff, change):
    sample.account("B", "Birch")
    send(staff, 1000)
    sample.bill("2026-04-01")
    assert staff.patch(f"{V1}/accounts/A/", change).status_code == 400
    assert staff.patch(f"{V1}/accounts/A/", {"email": "new@alder.example"}).status_code == 200


def test_a_ten_place_rate_is_kept_and_once_billed_is_only_superseded(staff):
    rate = staff.post(f"{V1}/rates/", {**RATE, "rate": "0.0000000125"}).json()
    assert rate["rate"] == "0.0000000125"
    send(staff, 1000)
    sample.bill("2026-04-01")
    assert staff.delete(f"{V1}/rates/{rate['id']}/").status_code == 400
    assert staff.patch(f"{V1}/rates/{rate['id']}/", {"rate": "0.002"}).status_code == 400
    assert "already on file" in staff.post(f"{V1}/rates/", {**RATE, "element": "PORT", "rate": "0.002"}).text
    assert staff.post(f"{V1}/rates/{rate['id']}/supersede/", {"rate": "0.002"}).json()["rate"] == "0.002"
    assert staff.get(f"{V1}/rates/{rate['id']}/").json()["superseded_at"]


def test_rates_can_be_listed_as_of_a_day(staff):
    staff.post(f"{V1}/rates/", {**RATE, "rate": "0.001"})
    staff.post(f"{V1}/rates/", {**RATE, "rate": "0.002", "effective": "2026-07-01"})
    pages = [staff.get(f"{V1}/rates/?element=Port&as_of={day}").json() for day in ("2026-06-30", "2026-07-01")]
    assert [[rate["rate"] for rate in page["results"]] for page in pages] == [["0.001"], ["0.002"]]


def test_a_rate_left_out_is_refused_and_so_is_one_that_could_tie(staff):
    assert "rate" in staff.post(f"{V1}/rates/", RATE).json()
    staff.post(f"{V1}/rates/", {**RATE, "rate": "0.001", "routing": "direct"})
    assert "could tie" in staff.post(f"{V1}/rates/", {**RATE, "rate": "0", "traffic": "8yy"}).json()["detail"]


def test_staff_give_a_factors_date_and_may_set_the_companys_own(staff):
    answer = staff.post(
        f"{V1}/factors/", {"factor": "PVU-P", "percent": "12.5", "received": "2026-01-05", "account": ""}
    )
    assert (answer.status_code, answer.json()["received"], answer.json()["account"]) == (201, "2026-01-05", None)


def test_a_route_gets_its_miles_from_v_and_h(staff):
    # 30² + 40² = 2,500; a tenth of that is 250, whose root rounds up to 16.
    staff.post(f"{V1}/end-offices/", {"clli": "RDBDOKXADS0", "v": 5000, "h": 3000})
    staff.post(f"{V1}/end-offices/", {"clli": "PRAROKXA01T", "v": 5030, "h": 3040})
    route = staff.post(f"{V1}/routes/", {"end_office": "RDBDOKXADS0", "far_end": "PRAROKXA01T"}).json()
    assert (route["billed_miles"], route["billing_percent"]) == (16, "100")


def test_only_an_admin_changes_the_company_and_the_users(staff):
    admin, user = staff_api("admin"), {"username": "kim", "role": "viewer", "password": "nine patient relays"}
    assert staff.put(f"{V1}/company/", {"name": "Prairie"}).status_code == 403
    assert staff.post(f"{V1}/users/", user).status_code == staff.get(f"{V1}/users/").status_code == 403
    admin.put(f"{V1}/company/", {"name": "Prairie"})
    assert staff.get(f"{V1}/company/").json()["name"] == "Prairie"
    assert admin.post(f"{V1}/users/", {**user, "password": "123"}).status_code == 400
    assert "password" not in admin.post(f"{V1}/users/", user).json()
    assert User.objects.get(username="kim").check_password(user["password"])


def test_billing_staff_invite_a_carriers_user(staff):
    invited = staff.post(f"{V1}/users/invite/", {"carrier": "Alder", "email": "pat@alder.example"}).json()
    assert (invited["username"], invited["carrier"], invited["role"]) == ("pat@alder.example", "Alder", "")


def test_an_admin_keeps_their_own_role(staff):
    admin = staff_api("admin")
    me = admin.get(f"{V1}/users/me/").json()
    assert "your own admin role" in admin.patch(f"{V1}/users/{me['id']}/", {"is_active": False}).text


def test_a_contracts_discount_shows_its_tier_and_a_second_contract_cannot_overlap(staff):
    assert staff.get(f"{V1}/accounts/A/discount/").json() == {"bill_date": "2026-04-01", "discount": None}
    staff.post(f"{V1}/contracts/", {"account": "A", "start": "2026-01-01"})
    assert "overlaps" in staff.post(f"{V1}/contracts/", {"account": "A", "start": "2030-12-31"}).text
    # $1,800,000 in one month of three averages $600,000.
    staff.post(f"{V1}/purchases/", {"carrier": "Alder", "month": "2026-02-01", "amount": "1800000"})
    discount = staff.get(f"{V1}/accounts/A/discount/").json()["discount"]
    assert (discount["average"], discount["tier"]["direct"]) == ("600000.00", "20")
    assert discount["next_tier"]["at_least"] == "1000000"


def test_a_tariff_cannot_build_on_itself(staff):
    staff.post(f"{V1}/tariffs/", {"code": "mine", "extends": "COX-OK-2"})
    assert "extends" in staff.patch(f"{V1}/tariffs/COX-OK-2/", {"extends": "MINE"}).json()
    assert staff.get(f"{V1}/tariffs/COX-OK-2/").json()["extends"] is None


def test_an_invoice_is_mailed_again(staff):
    send(staff, 1000)
    sample.bill("2026-04-01")
    assert "no e-mail address" in staff.post(f"{V1}/invoices/1/resend/").text
    assert staff.post(f"{V1}/invoices/1/resend/", {"to": ["pat@alder.example"]}).json() == {"to": ["pat@alder.example"]}
