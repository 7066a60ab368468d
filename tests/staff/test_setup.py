from accounts.models import Company
from settlement.staff.cells import record_url
from tariffs.models import Tariff
from tests import sample
from tests.staff.pages import link_in, read, send


def choose_own_tariff(chief):
    Company.objects.create(name="Prairie")
    own = sample.rate("Local switching", "0.0175", tariff="OWN-1").tariff
    return send(chief, "/admin/setup/tariff/", tariff=own.pk)


def offered_for_interstate(chief):
    return chief.get("/admin/setup/account/").context["form"].initial["interstate_tariff"]


def test_the_companys_own_rates_are_not_taken_for_its_interstate_ones(chief):
    assert "Step 3 of 5" in choose_own_tariff(chief)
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
    assert "Step 4 of 5" in choose_own_tariff(chief)
    assert offered_for_interstate(chief) == interstate


def test_the_tariff_step_leads_to_the_ways_of_adding_one(chief):
    assert link_in(chief, "/admin/setup/tariff/", "Upload a tariff") == "/admin/upload/"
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
