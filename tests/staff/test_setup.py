from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Company, Upload
from settlement.staff.cells import record_url
from tariffs.models import Tariff
from tests import sample
from tests.staff.pages import link_in, read, send, text_of


def choose_own_tariff(chief):
    Company.objects.create(name="Prairie")
    own = sample.rate("Local switching", "0.0175", tariff="OWN-1").tariff
    return send(chief, "/admin/setup/tariff/", tariff=own.pk)


def offered_for_interstate(chief):
    return chief.get("/admin/setup/account/").context["form"].initial["interstate_tariff"]


def test_the_companys_own_rates_are_not_taken_for_its_interstate_ones(chief):
    assert "Step 3 of 7" in choose_own_tariff(chief)
    assert offered_for_interstate(chief) is None
    rates = dict.fromkeys(("originating", "toll_free", "terminating", "query"), "0.004")
    send(chief, "/admin/setup/interstate-rates/", code="ZZ-1", effective_date="2026-01-01", **rates)
    assert offered_for_interstate(chief) == Tariff.objects.get(code="ZZ-1")


def test_the_guide_refuses_a_ban_that_differs_from_another_only_in_case(chief):
    tariff = sample.account("abc").tariff
    twin = {"carrier_name": "Birch", "ban": "ABC", "tariff": tariff.pk, "bill_day": 1, "start_date": "2026-01-01"}
    assert "Account abc is already on file" in send(chief, "/admin/setup/account/", **twin)


def test_an_uploaded_interstate_sheet_need_not_name_its_jurisdiction(chief):
    interstate = sample.rate("Local switching", "0.004", tariff="ZZ-1").tariff
    assert "Step 4 of 7" in choose_own_tariff(chief)
    assert offered_for_interstate(chief) == interstate


def test_the_tariff_step_leads_to_the_ways_of_adding_one(chief):
    assert link_in(chief, "/admin/setup/tariff/", "Type one in") == "/admin/tariffs/tariff/add/"


COPY = {"starter": "competitive", "state": "KS", "effective_date": "2026-01-01", "zones": "North; South"}


def test_a_copied_starter_is_a_step_that_is_not_done_until_it_has_figures(chief):
    Company.objects.create(name="Prairie")
    path = link_in(chief, "/admin/setup/tariff/", "Copy a starter")
    assert "at least one tariff" in send(chief, path, **COPY)
    # Five elements, in each of two zones.
    assert "10 figures to enter" in send(chief, path, **COPY, intrastate="own", interstate="fcc", local="ica")
    own, interstate, local = (Tariff.objects.get(code=code) for code in ("OWN", "FCC", "ICA"))
    assert link_in(chief, "/admin/setup/", "Enter figures") == record_url(own)
    assert "with its zone" in read(chief, "/admin/setup/")
    offered = chief.get("/admin/setup/account/").context["form"].initial
    assert [offered[name] for name in ("tariff", "interstate_tariff", "local_tariff")] == [own.pk, interstate, local]

    drop = link_in(chief, record_url(own), "Drop what you do not charge")
    assert "6 figures to enter" in send(chief, drop, elements=["Common trunk port", "Tandem switching"])
    own.rates.filter(unpriced=True).update(rate=1, unpriced=False)
    assert link_in(chief, "/admin/setup/", "Enter figures") == record_url(interstate)


def send_file(client, step, name, content):
    """The page that follows once the file is checked and loaded."""
    file = SimpleUploadedFile(name, content.encode())
    checked = client.post(f"/admin/setup/{step}/", {"send_file": "1", "file": file}, follow=True)
    assert "Back to the guide" in text_of(checked)
    return send(client, f"/admin/upload/{Upload.objects.first().pk}/next/", step="load")


def test_the_guide_takes_files_and_leads_back_to_itself_until_its_last_step(chief):
    sample.tariffs()
    send(chief, "/admin/setup/company/", name="Prairie")
    rates = "tariff,element,unit,rate,effective\nOWN-1,Local switching,minute,0.01,2026-01-01\n"
    assert "Step 2 of 7" in send_file(chief, "tariff", "rates.csv", rates)
    assert "This field is required" in send(chief, "/admin/setup/account/", send_file="1")
    accounts = "account,carrier,tariff,bill_day,start\nA,Alder,OWN-1,1,2026-03-01\n"
    assert "Seven steps" in send_file(chief, "account", "accounts.csv", accounts)
    assert "Seven steps" in read(chief, "/admin/")
    balances = "account,invoice,bill_date,due,amount\nA,4870,2026-02-01,2026-03-02,3000.00\n"
    assert "$3,000.00 unpaid" in send_file(chief, "balances", "open.csv", balances)
    send(chief, "/admin/setup/default-pvu/", default="20", from_date="2026-03-01")
    assert "The highest number that you brought in is 4870" in read(chief, "/admin/setup/numbers/")
    assert "You are set up" in send(chief, "/admin/setup/numbers/", first_invoice_number="5001")
    assert Company.current().first_invoice_number == 5001
    assert "Back to the guide" not in read(chief, "/admin/upload/")
