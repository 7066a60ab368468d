"""The files that set a site up: accounts, rates, tariffs, factors, purchases, offices, routes and the company."""

from datetime import date
from decimal import Decimal

import pytest

from accounts.models import Account, Carrier, Company, Factor, Purchase, Route
from settlement.intake.loading import withdraw
from tariffs.models import Rate, Tariff
from tests import sample
from tests.intake.sending import TODAY, loaded, refused, send

pytestmark = pytest.mark.django_db

ACCOUNTS = "account,carrier,tariff,bill_day,start,cic,contract_start,contract_end,stop\n"
RATES = "tariff,element,unit,jurisdiction,direction,routing,traffic,rate,effective\n"
SWITCHING = RATES + "INVENTED-FCC,LOCAL SWITCHING,minute,interstate,originating,any,regular,{},2021-07-01\n"
FACTORS = "account,factor,percent,received\n"


@pytest.fixture(autouse=True)
def account(db):
    return sample.account()


def bill_march(account):
    sample.usage(account, 1000)
    assert sample.invoices("2026-04-01")


def test_an_account_gets_its_tariffs_state_its_cics_and_a_five_year_contract():
    loaded(
        ACCOUNTS
        + "B,ALDER,COX-OK-2,15,2026-03-01,288 0222,2025-01-01\nB,ALDER,COX-OK-2,15,2026-03-01,5102,2025-01-01\n"
    )
    made = Account.objects.get(ban="B")
    assert (made.state, made.carrier.name, Carrier.objects.count()) == ("OK", "Alder", 1)
    assert [cic.code for cic in made.cics.all()] == ["0222", "0288", "5102"]
    assert made.contracts.get().end_date == date(2029, 12, 31)


def test_loading_an_account_again_says_what_changes_and_keeps_what_is_left_blank(account):
    upload = loaded(ACCOUNTS + "A,Alder,COX-OK-2,1,2026-03-01,,,,2026-09-01\n")
    assert upload.summary == "1 row, 1 changed.\nA: stop date goes from blank to 2026-09-01."
    assert Account.objects.get().interstate_tariff.code == "INVENTED-FCC"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("B,Birch,COX-OK-2,1,2026-03-01,,,,2026-02-01", "cannot stop before it starts"),
        ("B,Birch,COX-OK-2,1,2026-03-01,,2026-01-01,2027-01-01", 'contract_end "2027-01-01": A contract runs 5 years'),
        ("B,Birch,COX-OK-2,1,2026-03-01,,,2031-01-01", "needs a contract_start"),
        ("B,Birch,COX-OK-2,1,2026-03-01\nB,Birch,COX-OK-2,2,2026-03-01", 'Row 3, bill_day "2": differs from row 2'),
        ("A,Birch,COX-OK-2,1,2026-03-01", "keeps its carrier and bill day"),
        ("A,Alder,COX-OK-2,15,2026-03-01", "keeps its carrier and bill day"),
    ],
)
def test_an_account_that_cannot_be_is_refused(account, rows, message):
    bill_march(account)
    assert message in refused(f"{ACCOUNTS}{rows}\n")


def test_a_new_tariff_is_pointed_out_and_its_rate_keeps_ten_places():
    upload = loaded(
        RATES + "invented-fc,Port,minute,,,,,$0.0012345678,2026-01-01\nINVENTED-FC,Q,query,,,,,Interstate,1/1/26\n"
    )
    assert "INVENTED-FC is a new tariff. Did you mean INVENTED-FCC?" in upload.summary
    assert [each.rate for each in Tariff.objects.get(code="INVENTED-FC").rates.all()] == [Decimal("0.0012345678"), None]


def test_another_spelling_of_an_element_corrects_it_and_does_not_add_a_second():
    assert "1 changed" in loaded(SWITCHING.format("0.005")).summary
    assert Rate.objects.get(element__iexact="local switching", traffic="regular").rate == Decimal("0.005")


def test_a_billed_rate_is_superseded_only_by_a_replacement(account):
    bill_march(account)
    assert send(SWITCHING.format("0.005")).remedy == "replace"
    loaded(SWITCHING.format("0.005"), replace=True)
    assert Rate.objects.exclude(superseded_at=None).get().rate == Decimal("0.004")


def test_rates_that_could_tie_or_that_contradict_each_other_are_refused():
    first = RATES + "X,Port,minute,,originating,,,1,2026-01-01\n"
    assert "could tie" in refused(first + "X,Port,minute,,,tandem,,2,2026-01-01\n")
    assert "differs from row 2" in refused(first + "X,port,minute,,originating,,,2,2026-01-01\n")
    assert not Tariff.objects.filter(code="X").exists()


def test_a_tariff_file_is_known_by_its_name_or_its_content():
    text = "# Invented\ncode: MINE\nname: Our tariff\nextends: COX-OK-2\n"
    assert "MINE is a new tariff" in loaded(text, "mine.txt").summary
    assert send(text.replace("\n", "\r\n").encode("utf-16"), "again.yaml").status == "repeat"
    assert "no such tariff" in refused(text.replace("COX", "NONE"), "bad.yaml")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",PIU,40,2026-03-01", "Row 2, account: A PIU needs an account."),
        ("A,PVU-P,40,2026-03-01", "takes no account"),
        ("AA,PIU,40,2026-03-01", "Did you mean A?"),
        ("A,PIU,140,2026-03-01", "more than 100"),
        ("A,PIU,40,2026-03-01\nA,PIU,41,2026-03-01", "differs from row 2"),
    ],
)
def test_a_factor_that_cannot_be_is_refused(rows, message):
    assert message in refused(f"{FACTORS}{rows}\n")


def test_a_growing_list_of_factors_adds_only_its_new_rows():
    loaded(FACTORS + "A,PIU,40,2026-01-10\n")
    assert loaded(FACTORS + "A,PIU,40,2026-01-10\nA,PIU,45,2026-04-10\n").summary == "2 rows, 1 unchanged, 1 added."


def test_a_factor_can_be_withdrawn_though_a_bill_has_used_it(account):
    used = loaded(FACTORS + "A,PIU,40,2026-03-10\n")
    loaded(FACTORS + "A,PIU,45,2026-04-01\n")
    bill_march(account)
    assert "Removed: 1 factor (A's PIU 40% received 2026-03-10)." in withdraw(used, TODAY)
    assert Factor.objects.get().percent == 45


def test_purchases_add_up_in_a_file_and_go_back_when_a_later_one_is_withdrawn():
    header = "carrier,month,amount\n"
    first = loaded(header + "Alder,2026-03,100\nalder,2026-03,50.25\n")
    second = loaded(header + "Alder,2026-03,200\n")
    assert "$150.25 becomes $200.00" in second.summary
    third = loaded(header + "Alder,2026-03,(20.00)\n", add=True)
    amounts = []
    for upload in (third, second, first):
        amounts.append(Purchase.objects.get().amount)
        withdraw(upload, TODAY)
    assert (amounts, Purchase.objects.count()) == ([180, 200, Decimal("150.25")], 0)


def test_a_routes_miles_come_from_its_offices_coordinates():
    loaded("CLLI,Name,V,H\nOKCYOKCEDS0,Central,5498,2895\nOKCYOKCE03T,Tandem,5527,2873\n")
    loaded("CLLI,Tandem,Meet Point %\nOKCYOKCEDS0,OKCYOKCE03T,60%\n")
    # (29² + 22²) / 10 is 132.5, and the root of 133 is 11.5.
    assert [(route.whole_miles, route.billing_percent) for route in Route.objects.all()] == [(12, 60)]
    assert "is not an office on file" in refused("end_office,far_end\nOKCYOKCEDS0,TULSOKTB03T\n")
    assert "Give the route's miles" in refused("end_office,far_end\nTULSOKTBDS0,OKCYOKCE03T\n")


def test_the_company_is_one_row():
    loaded('Company,Remit To,OCN\nInvented Telephone,"PO Box 1\nTulsa OK",123\n')
    assert (Company.current().remit_to, Company.current().ocn) == ("PO Box 1\nTulsa OK", "0123")
    assert "One company" in refused("company,address\nOne,Here\nTwo,There\n")


def test_a_contract_that_overlaps_another_is_refused():
    loaded(ACCOUNTS + "B,Birch,COX-OK-2,1,2026-03-01,,2021-01-01,,\n")
    assert "through 2025-12-31" in refused(ACCOUNTS + "B,Birch,COX-OK-2,1,2026-03-01,,2025-12-31,,\n")
    loaded(ACCOUNTS + "B,Birch,COX-OK-2,1,2026-03-01,,2026-01-01,,\n")


def test_a_cell_that_reads_like_advice_is_offered_no_replacement(db):
    refused = send("carrier,month,amount\nas a replacement,2026-01,1")
    assert (refused.status, "as a replacement" in refused.summary, refused.remedy) == ("refused", True, "")
