"""The price sheet of what is on file, and the one that a rate file would give. All the figures are invented."""

import csv
import io
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Account, ContractRates, Upload
from settlement.billing.price_previews import from_stored
from settlement.billing.price_sheets import account_sheet, tariff_sheet
from settlement.staff.cells import record_url
from tariffs.models import Rate, Tariff
from tests import people, sample
from tests.commands import run
from tests.intake.sending import loaded, send
from tests.sample import D
from tests.staff.pages import link_in, read, text_of

pytestmark = pytest.mark.django_db

MARCH = D("2026-03-10")
HEADER = "tariff,element,unit,zone,routing,rate,effective,until\n"
RATES = f"""{HEADER}\
ZONED,Switching,minute,North,,0.0004,2026-01-01,
ZONED,Switching,minute,South,,0.012,2026-01-01,
ZONED,Facility,minute_mile,,tandem,0.00005,2026-01-01,
ZONED,Query,query,,,0.0002,2026-01-01,
"""
SLIP = f"{HEADER}ZONED,Switching,minute,North,,0.004,2026-07-01,\n"


@pytest.fixture
def zoned():
    loaded(RATES)
    loaded("end_office,zone,v,h\nAAAAKSXADS0,North,,\nBBBBKSXADS0,North,5000,5000\nTNDMKSXA01T,,5030,5040\n")
    loaded("end_office,miles,far_end,billing_percent\nAAAAKSXADS0,30,,40\nBBBBKSXADS0,,TNDMKSXA01T,100\n")
    loaded("account,carrier,tariff,interstate_tariff,state,bill_day,start\nZ,Alder,ZONED,ZONED,KS,1,2026-03-01\n")
    return Tariff.objects.get(code="ZONED")


def cost(sheet, scope, per="minute", area=0):
    return next(x for x in sheet.areas[area].costs if (" ".join(x.scope), x.per) == (scope, per))


def previews(content, name="new.csv"):
    upload = send(content, name, dry_run=True)
    assert upload.status == "checked", upload.summary
    return from_stored(upload.prices)


def test_offices_are_grouped_by_zone_and_route_and_miles_count_toward_the_cap(zoned):
    sheet = tariff_sheet(zoned, MARCH)
    assert [(area.name, area.end_offices, area.spare) for area in sheet.areas] == [
        ("North: AAAAKSXADS0", ("AAAAKSXADS0",), False),
        ("North: BBBBKSXADS0", ("BBBBKSXADS0",), False),
        ("South", (), False),
        ("Any other end office", (), True),
    ]
    # 12 miles of ours, 16 by V and H, and the sample's 10.
    tandem = [cost(sheet, "interstate originating tandem 8yy", area=n) for n in range(3)]
    assert [each.total for each in tandem] == [Decimal("0.001"), Decimal("0.0012"), Decimal("0.0125")]
    assert [[cap.most for cap in each.over] for each in tandem] == [[], [Decimal("0.001")], [Decimal("0.001")]]
    assert "priced only by zone" in cost(sheet, "interstate originating direct regular", area=3).gap
    assert sheet.gaps == 0
    longer = tariff_sheet(zoned, MARCH, miles=100)
    assert cost(longer, "interstate terminating tandem regular", area=2).total == Decimal("0.017")


def test_an_office_in_the_usage_that_is_not_on_file_is_a_gap_with_the_reason_of_its_held_bill(zoned):
    account = Account.objects.get()
    sample.usage(account, 100, "2026-03-01", end_office="CCCCKSXADS0")
    sheet = account_sheet(account, MARCH)
    (area,) = [area for area in sheet.areas if "CCCCKSXADS0" in area.end_offices]
    outcome = sample.bill("2026-04-01")[-1]
    assert not outcome.invoice
    gap = cost(sheet, "interstate originating direct regular", area=sheet.areas.index(area)).gap
    assert "CCCCKSXADS0 is in none" in gap and gap in repr(outcome)
    assert sheet.gaps == area.gaps > 0
    assert "PVU-DEFAULT" in sheet.holds[0]


def test_an_account_s_sheet_has_its_discount_its_waiting_rate_and_its_agreed_rates_as_its_bill_does():
    account = sample.account(contract="2026-01-01")
    sample.purchases(account.carrier, 1_200_000, "2025-12", "2026-01", "2026-02")
    sample.factor("PVU-DEFAULT", 0)
    regular = {"jurisdiction": "intrastate", "direction": "originating", "traffic": "regular"}
    sample.rate(
        "Direct Access Switching", "0.03", tariff="COX-OK-2", effective="2026-03-05", routing="direct", **regular
    )
    agreed = sample.rate("Agreed switching", "0.01", tariff="DEAL", routing="tandem", **regular).tariff
    ContractRates.objects.create(account=account, tariff=agreed, start_date=D("2026-01-01"))
    sheet = account_sheet(account, MARCH)
    direct, tandem = (cost(sheet, f"intrastate originating {way} regular") for way in ("direct", "tandem"))
    # 35% off the rate before the change, which waits for April. 17% off $0.01 stops at the ILEC's $0.009.
    assert (direct.total, tandem.total) == (Decimal("0.0153283"), Decimal("0.009"))
    assert cost(sheet, "intrastate originating direct 8yy", "query").total == Decimal("0.00015")
    assert sheet.holds == ()
    for way in ("direct", "tandem"):
        sample.usage(account, 10_000_000, jurisdiction="intrastate", routing=way)
    assert sample.invoices("2026-04-01")[-1].total == Decimal("243283.00")
    alone = tariff_sheet(agreed, MARCH)
    assert [" ".join(each.scope) for each in alone.areas[0].costs] == ["intrastate originating tandem regular"]


def test_a_tariff_mirrors_the_interstate_tariff_of_its_accounts_or_the_one_that_is_chosen():
    sample.tariffs()
    cox, scope = Tariff.objects.get(code="COX-OK-2"), "intrastate terminating tandem regular"
    alone = tariff_sheet(cox, MARCH)
    assert (alone.gaps, cost(alone, scope).total, cost(alone, scope).items[0].mirrors) == (0, None, "interstate: all")
    sample.account()
    assert cost(tariff_sheet(cox, MARCH), scope).total == Decimal("0.001")
    other = Tariff.objects.get(code="INVENTED-ILEC")
    assert cost(tariff_sheet(cox, MARCH, interstate=other), scope).total == Decimal("0.003")
    assert {each.scope.jurisdiction for each in tariff_sheet(cox, MARCH).areas[0].costs} == {"intrastate"}


def test_a_preview_has_a_sheet_for_each_day_of_change_and_stores_nothing(zoned):
    first, second = previews(f"{HEADER}ZONED,Switching,minute,North,,0.004,2026-07-01,2026-07-31\n")
    assert (first.day, second.day) == (D("2026-07-01"), D("2026-08-01"))
    changed = cost(first, "intrastate originating direct regular")
    assert (changed.before.total, changed.total) == (Decimal("0.0004"), Decimal("0.004"))
    assert [(each.percent, each.doubtful) for each in first.rates] == [(900, True)]
    assert [bool(area.changed) for area in first.areas] == [True, True, False, False]
    # Only tandem 8YY at the nearer office was within its cap, in each of two jurisdictions.
    assert (first.new_gaps, first.newly_over_caps) == (0, 2)
    # Two offices, two jurisdictions, and six kinds of minute.
    assert second.new_gaps == 24
    assert Rate.objects.count() == 4
    assert previews(RATES.replace("0.012", "0.0120") + "ZONED,Query,query,,,0.0002,2026-02-01,\n") == []


def test_a_preview_follows_an_interstate_rate_into_the_tariffs_that_mirror_or_extend_it():
    sample.account()
    loaded("code: CHILD\nextends: INVENTED-FCC\n", "child.yaml")
    text = """code: INVENTED-FCC
elements:
  - name: Tandem transport
    unit: minute
    rates: [{effective: 2026-07-01, jurisdiction: interstate, routing: tandem, rate: 0.0015}]
"""
    sheets = {sheet.subject: sheet for sheet in previews(text, "fcc.yaml")}
    assert next(iter(sheets)) == "INVENTED-FCC" and sheets.keys() == {"INVENTED-FCC", "CHILD", "COX-OK-2"}
    toll_free = cost(sheets["COX-OK-2"], "intrastate originating tandem 8yy")
    assert (toll_free.before.total, toll_free.total, toll_free.newly_over) == (
        Decimal("0.001"),
        Decimal("0.0015"),
        True,
    )


def test_a_long_history_shows_its_latest_days_and_names_the_others():
    sheets = previews(HEADER + "".join(f"NEW,Switching,minute,,,0.0{n},202{n}-01-01,\n" for n in range(1, 7)))
    assert [sheet.day.year for sheet in sheets] == [2023, 2024, 2025, 2026]
    assert "2021-01-01, 2022-01-01" in sheets[0].notes[-1]
    assert not sheets[0].compared


def test_a_preview_of_many_zones_keeps_those_that_change_and_counts_them_all():
    loaded(HEADER + "".join(f"WIDE,Switching,minute,Zone {n},direct,0.01,2026-01-01,\n" for n in range(10, 30)))
    (sheet,) = previews(f"{HEADER}WIDE,Switching,minute,Zone 29,direct,0.02,2026-07-01,\n")
    assert (sheet.areas[0].name, len(sheet.areas), sheet.areas_left_out) == ("Zone 29", 12, 9)
    assert sheet.over_caps == 20 * 2


def test_the_command_the_page_and_the_api_show_a_file_s_prices_before_and_after(zoned, clerk, tmp_path):
    (path := tmp_path / "slip.csv").write_text(SLIP)
    said = run("load", "--dry-run", path).text
    assert "Switching, all traffic in North: $0.0004 → $0.004 (+900.0%). Check it." in said
    assert "originating tandem 8YY, a minute $0.001 → $0.0046 +360.0% above the FCC's cap" in said

    answer = people.staff_api().post("/api/v1/uploads/", {"file": path.open("rb"), "dry_run": True}, format="multipart")
    (sheet,) = answer.json()["prices"]
    assert [(each["zone"], each["before"], each["after"]) for each in sheet["rates"]] == [("North", "0.0004", "0.004")]
    first = sheet["areas"][0]["costs"][0]
    assert (first["routing"], first["before"]["total"], first["total"]) == ("direct", "0.0004", "0.004")

    page = text_of(clerk.post("/admin/upload/", {"file": SimpleUploadedFile("slip.csv", SLIP.encode())}, follow=True))
    assert "before and after" in page and "Check it: +900.0%" in page and "$0.001 $0.0046 +360.0% Over the cap" in page
    page = text_of(clerk.post(f"/admin/upload/{Upload.objects.first().pk}/next/", {"step": "load"}, follow=True))
    assert "1 added" in page and "before and after" not in page


def test_a_viewer_reaches_both_sheets_and_their_spreadsheets(zoned):
    viewer = people.client_of(people.staff("viewer"))
    for record in (zoned, Account.objects.get()):
        url = link_in(viewer, record_url(record), "Price sheet")
        page = read(viewer, f"{url}?on=2026-03-10")
        assert "Tandem route: 30 miles (40% ours) and 1 termination." in page and "$0.0006 $0.00005 × 12" in page
        assert "Holds the bill" in read(viewer, f"{url}?on=2025-12-31")
        assert "A CLLI is 8 or 11" in read(viewer, f"{url}?end_office=nowhere")
        assert "Enter a valid date" in read(viewer, f"{url}?on=soon")
        assert "Give all four digits" in read(viewer, f"{url}?on=9999-12-31")
        query = f"{url}?on=2026-03-10&end_office=aaaaksxads0&file="
        rows = list(csv.DictReader(io.StringIO(viewer.get(f"{query}csv").content.decode("utf-8-sig"))))
        miles = {(x["rate"], x["quantity"], x["amount"], x["total"]) for x in rows if x["element"] == "Facility"}
        assert miles == {("0.00005", "12", "0.0006", "0.001")}
        assert openpyxl.load_workbook(io.BytesIO(viewer.get(f"{query}xlsx").content)).active.max_row == len(rows) + 1


def test_the_api_gives_both_sheets_to_staff_only(zoned):
    api = people.staff_api("viewer")
    for path in ("/api/v1/tariffs/ZONED/price-sheet/", "/api/v1/accounts/Z/price-sheet/"):
        sheet = api.get(path, {"date": "2026-03-10", "end_office": "BBBBKSXADS0"}).json()
        (area,) = sheet["areas"]
        over = [(x["routing"], x["total"], x["over"][0]["most"]) for x in area["costs"] if x["over"]]
        assert over == [("direct", "0.0004", "0"), ("tandem", "0.0012", "0.001")] * 2
        assert (sheet["gaps"], sheet["over_caps"]) == (0, 4)
        assert api.get(f"{path}xlsx/").content.startswith(b"PK")
        assert api.get(path, {"end_office": "x"}).status_code == 400
        assert people.carrier_api().get(path).status_code == 403
