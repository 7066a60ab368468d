import pytest

from tests import sample
from tests.people import staff_api

V1 = "/api/v1"
OPERATOR_CALL = {"plan": "obsolete-operator", "start": "2026-03-02T16:58", "seconds": 240}


@pytest.fixture
def staff(db):
    sample.tariffs()
    return staff_api()


def price(staff, tariff, **call):
    return staff.get(f"{V1}/tariffs/{tariff}/price-a-call/", call).json()


def in_effect(staff, tariff, day):
    return staff.get(f"{V1}/tariffs/{tariff}/in-effect/?date={day}").json()


def test_a_call_is_priced_with_its_working_and_a_holiday_lowers_it(staff):
    priced = price(staff, "CBTS-OK-4", miles=98, **OPERATOR_CALL)
    assert priced["amount"] == "3.07"
    assert "2 min in the evening period × $0.2925" in " ".join(priced["steps"])
    holiday = {"name": "Founders' Day", "date": "2025-03-03", "repeats": "weekday"}
    assert staff.post(f"{V1}/tariffs/CBTS-OK-4/holidays/", holiday).status_code == 201
    # 0.3375 + 3 x 0.2925, rounded down, plus 1.65.
    assert price(staff, "CBTS-OK-4", miles=98, **OPERATOR_CALL)["amount"] == "2.86"


def test_a_call_that_cannot_be_priced_says_what_it_lacks(staff):
    assert "Miles" in price(staff, "CBTS-OK-4", **OPERATOR_CALL)["detail"]
    assert "no plan" in price(staff, "COX-OK-2", **OPERATOR_CALL)["detail"]
    assert "obsolete-operator" in [each["code"] for each in staff.get(f"{V1}/tariffs/CBTS-OK-4/plans/").json()["plans"]]


def test_tiers_that_staff_enter_price_the_minutes(staff):
    def enter(*tiers, plan="custom-8"):
        return staff.post(f"{V1}/tariffs/ATT-OK-WATS/tiers/", {"plan": plan, "effective": "2026-01-01", "tiers": tiers})

    assert "higher up_to" in enter({"up_to": 599, "rate": "0.15"}, {"up_to": 500, "rate": "0.14"}).text
    assert enter({"rate": "0.1"}, plan="none").status_code == 400
    assert enter({"up_to": 599, "rate": "0.15"}, {"up_to": 1199, "rate": "0.14"}, {"rate": "0.13"}).status_code == 201
    call = {"plan": "custom-8", "start": "2026-03-02T09:00", "seconds": 60_000}
    assert price(staff, "ATT-OK-WATS", **call)["amount"] == "140.00"  # 1,000 x 0.14


def test_first_terms_are_set_once_and_then_amended_from_a_date(staff):
    staff.post(f"{V1}/tariffs/", {"code": "OURS/1"})
    terms = {"effective": "2026-01-01", "due": 30, "late_percent": "1.5", "piu": "50", "pvu": True}
    assert [staff.post(f"{V1}/tariffs/OURS/1/terms/", terms).status_code for _ in range(2)] == [201, 400]
    [provision] = staff.get(f"{V1}/provisions/?tariff=OURS/1&key=terms").json()["results"]

    def amend(**change):
        amendment = {"effective": "2026-06-01", "content": provision["content"] | change}
        return staff.post(f"{V1}/provisions/{provision['id']}/amend/", amendment)

    assert amend(due={"days": "soon"}).status_code == amend(due={"days": 5, "section": "\0"}).status_code == 400
    assert amend(due={"days": 45}).json()["effective"] == "2026-06-01"
    due = [
        in_effect(staff, "OURS/1", day)["provisions"]["terms"]["due"]["days"] for day in ("2026-05-31", "2026-06-01")
    ]
    assert due == [30, 45]


def test_the_rates_in_effect_include_those_of_the_tariff_that_is_extended(staff):
    staff.post(f"{V1}/tariffs/", {"code": "OURS", "extends": "COX-OK-2"})
    rates = in_effect(staff, "OURS", "2026-03-01")["rates"]
    assert ("COX-OK-2", "0.023582") in [(each["tariff"], each["rate"]) for each in rates]
    assert in_effect(staff, "OURS", "1950-01-01")["rates"] == []


def test_a_starter_is_copied_trimmed_and_given_figures_and_terms(staff):
    assert [each["key"] for each in staff.get(f"{V1}/starters/").json()["results"]] == ["competitive", "rural"]
    wanted = {"effective": "2026-01-01", "state": "ks", "intrastate": "own"}
    assert staff.post(f"{V1}/starters/urban/copy/", wanted).status_code == 404
    assert "state" in staff.post(f"{V1}/starters/rural/copy/", wanted | {"state": "ZZ"}).json()
    assert [(x["code"], x["state"]) for x in staff.post(f"{V1}/starters/rural/copy/", wanted).json()] == [("OWN", "KS")]

    drop = f"{V1}/tariffs/OWN/drop-elements/"
    assert "Tandem switching" in staff.post(drop, {"elements": ["Carrier common line", "Tandem swiching"]}).text
    assert staff.post(drop, {"elements": ["carrier common line"]}).json() == {"elements": ["Carrier common line"]}
    first, *others = staff.get(f"{V1}/rates/?tariff=OWN&unpriced=true").json()["results"]
    assert len(others) == 4
    assert staff.patch(f"{V1}/rates/{first['id']}/", {"rate": "0.05"}).json()["unpriced"] is False
    assert sum(each["unpriced"] for each in in_effect(staff, "OWN", "2026-01-01")["rates"]) == 4

    # Originating, 8YY and terminating.
    assert staff.post(f"{V1}/tariffs/OWN/sections/", {"sections": {"local switching": "§5.1"}}).json() == {"cited": 3}
    assert len([each for each in in_effect(staff, "OWN", "2026-01-01")["rates"] if each["section"] == "5.1"]) == 3

    terms = {"effective": "2026-01-01", "piu": 50, "pvu": True, "compounded": True}
    assert "Only a daily factor" in staff.post(f"{V1}/tariffs/OWN/terms/", terms).text
    given = staff.post(f"{V1}/tariffs/OWN/terms/", terms | {"late_daily_factor": "0.0004"}).json()
    assert given["provisions"]["terms"]["late_charge"] == {"daily_factor": "0.0004", "compounded": True}


def test_a_mistaken_copy_can_be_discarded_until_an_account_uses_it(staff):
    wanted = {"effective": "2026-01-01", "state": "OK", "intrastate": "OWN", "interstate": "FCC"}
    staff.post(f"{V1}/starters/competitive/copy/", wanted)
    sample.account(tariff="OWN")
    rates = in_effect(staff, "OWN", "2026-01-01")["rates"]
    assert "has to stay" in staff.delete(f"{V1}/tariffs/OWN/").text
    assert in_effect(staff, "OWN", "2026-01-01")["rates"] == rates != []
    assert staff.delete(f"{V1}/tariffs/FCC/").status_code == 204
    assert staff.delete(f"{V1}/tariffs/CBTS-OK-4/").status_code != 204
