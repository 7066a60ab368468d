import pytest

from accounts.models import Account
from settlement.usage.models import AreaCode, UsageRow
from settlement.usage.operations.suspense import release_suspense
from tests import sample
from tests.call_records import DALLAS, TOLL_FREE, TULSA, counts, load, seconds_by, send

HOME = "4055550101"
LONDON = "011442079460000"
ENDS = {
    "intrastate": [
        (HOME, TULSA, ""),
        ("(405) 555-0101", "+1 918.555.0102", ""),
        ("14055550101", "+19185550102", ""),
        ("<sip:+14055550101@pbx.example;user=phone>", "101022219185550102", ""),
        (" 4055550101 ", "9185550102.0", ""),
        ("Desk <405\u2011555\u20110101>", "9,185,550,102", ""),
        (HOME, DALLAS, "9185550000"),
        (HOME, TULSA, "0000000000"),
    ],
    "interstate": [
        (HOME, DALLAS, ""),
        (HOME, TULSA, "2145550000"),
        *((HOME, f"{code}5550102", "") for code in (787, 340, 671, 670, 684, 202, 416, 876)),
        (HOME, LONDON, ""),
        ("+442079460000", HOME, ""),
        # Ten digits with its country code, the first three of which are an area code of Oklahoma.
        (HOME, "+4055550102", ""),
        (DALLAS, "2125550102", ""),
        ("+33155550102", LONDON, ""),
    ],
    "": [
        ("", TULSA, ""),
        ("", LONDON, ""),
        ("anonymous", TULSA, ""),
        ("0000000000", TULSA, ""),
        ("101", TULSA, ""),
        (HOME, "5550102", ""),
        (HOME, "9995550102", ""),
        (HOME, "9005550102", ""),
        (HOME, "0119995550102", ""),
        (HOME, TOLL_FREE, ""),
        (HOME, TOLL_FREE, "9185550000"),
        (TOLL_FREE, TULSA, ""),
        (DALLAS, "5125550102", ""),
        ("+442079460001", LONDON, ""),
    ],
}


@pytest.mark.parametrize("jurisdiction", ENDS)
def test_the_numbers_give_the_jurisdiction(account, jurisdiction):
    ends = ENDS[jurisdiction]
    calls = [
        {"calling": calling, "called": called, "lrn": lrn, "trunk_group": f"T{n}"}
        for n, (calling, called, lrn) in enumerate(ends)
    ]
    load(*calls)
    found = dict(UsageRow.objects.values_list("trunk_group", "jurisdiction"))
    assert {each: found[f"T{n}"] for n, each in enumerate(ends)} == dict.fromkeys(ends, jurisdiction)


def test_only_an_originating_call_to_a_toll_free_number_is_8yy_and_has_a_query_answered_or_not(account):
    load(
        {"called": TOLL_FREE, "answered": "yes"},
        {"called": "18335550102", "answered": "no"},
        {"called": TOLL_FREE, "direction": "terminating"},
    )
    rows = UsageRow.objects.values_list("direction", "traffic", "milliseconds", "calls", "queries")
    assert set(rows) == {("originating", "8yy", 60_000, 2, 2), ("terminating", "regular", 60_000, 1, 0)}


def test_calls_in_suspense_get_their_jurisdiction_from_the_account_that_comes(db):
    upload = load({}, {"calling": DALLAS, "called": "5125550102", "seconds": 7}, {"called": DALLAS, "seconds": 500})
    assert counts(upload) == (0, 0, 0, 3)
    sample.account("A", state="TX")
    release_suspense()
    assert seconds_by("jurisdiction") == {"intrastate": 7, "": 60, "interstate": 500}


def test_correcting_an_accounts_state_moves_its_unbilled_calls_and_leaves_the_billed_ones(account):
    sample.factor("PVU-DEFAULT", 0)
    load({"seconds": 120}, {"start": "2026-04-02 09:00:00"})
    sample.bill("2026-04-01")
    Account.objects.update(state="TX")
    release_suspense()
    assert seconds_by("jurisdiction") == {"intrastate": 120, "": 60}


def test_an_account_with_no_state_is_pointed_out(db):
    sample.account("A", state="")
    assert "Account A has no state" in load({}, {"calling": ""}).summary
    assert seconds_by("jurisdiction") == {"": 120}


NANPA = """File Date,11/26/2027
NPA_ID,ASSIGNED,USE,LOCATION,COUNTRY,IN_SERVICE,SERVICE
405,Yes,G,OK,US,Y,
429,Yes,G,OK,US,Y,
670,Yes,G,CNMI,US,Y,
460,Yes,G,ONTARIO,CANADA,Y,
500,Yes,N,NANP AREA,,Y,Non-Geographic Services
822,Yes,N,NANP AREA,,Y,Toll-Free
880,No,N,,,N,Toll-Free
"""


def test_nanpas_report_adds_the_codes_that_are_new(account):
    assert send(NANPA).kind == "area_codes"
    assert dict(AreaCode.objects.values_list("code", "place")) == {"429": "OK", "460": "CANADA", "822": "toll-free"}
    load({"called": "4295550102"}, {"called": "4605550102", "seconds": 5}, {"called": "8225550102", "seconds": 9})
    expected = {("intrastate", "regular"): 60, ("interstate", "regular"): 5, ("", "8yy"): 9}
    assert seconds_by("jurisdiction", "traffic") == expected


def test_an_area_code_in_no_known_state_is_refused(db):
    upload = send("npa,location\n429,Oklahomer\n")
    assert upload.status == "refused"
    assert "Row 2" in upload.summary
