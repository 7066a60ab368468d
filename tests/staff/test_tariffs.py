from decimal import Decimal

import pytest

from tariffs.engine.terms import Terms
from tariffs.models import Provision, Rate, Tariff
from tariffs.operations import rates
from tariffs.queries import TariffBook
from tests import sample
from tests.sample import D
from tests.staff.pages import link_in, read, send


@pytest.fixture
def billed(db):
    """The rate behind 1,000 interstate minutes at $0.004, billed on April 1."""
    sample.usage(sample.account(), 1000)
    sample.invoices("2026-04-01")
    return Rate.objects.get(billed=True)


def add_rate(client, **fields):
    tariff = Tariff.objects.get(code="INVENTED-FCC")
    usual = {"tariff": tariff.pk, "element": "Local switching", "unit": "minute", "effective_date": "2021-07-01"}
    return send(client, "/admin/tariffs/rate/add/", **usual | {"rate": "0.0042"} | fields)


def test_a_tariff_is_shown_as_of_any_date(clerk, billed):
    send(clerk, f"/admin/tariffs/rate/{billed.pk}/change-from/", effective_date="2026-07-01", rate="0.0035")
    page = f"/admin/tariffs/tariff/{billed.tariff_id}/change/?on="
    assert "originating regular $0.004 minute Jul 1, 2021" in read(clerk, f"{page}2026-06-30")
    after = read(clerk, f"{page}2026-07-01")
    assert "originating regular $0.0035 minute Jul 1, 2026" in after
    assert "$0.004" not in after
    assert "None was in effect" in read(clerk, f"{page}0001-01-01")


def test_provisions_read_as_words(clerk, billed):
    page = read(clerk, f"/admin/tariffs/tariff/{Tariff.objects.get(code='COX-OK-2').pk}/change/")
    assert "Late charge Section §2.10.3.B Daily factor 0.000329" in page
    assert "575,000 20 10" in page


def test_a_billed_rate_cannot_be_edited_or_deleted(clerk, billed):
    assert clerk.post(f"/admin/tariffs/rate/{billed.pk}/change/", {"rate": "1"}).status_code == 403
    assert clerk.post(f"/admin/tariffs/rate/{billed.pk}/delete/", {"post": "yes"}).status_code == 403


def test_a_superseded_rate_stays_on_file_and_the_right_one_prices_the_next_bill(clerk, billed):
    page = send(clerk, f"/admin/tariffs/rate/{billed.pk}/supersede/", rate="0.005")
    assert "Jul 1, 2021 – $0.004 Superseded" in page and "Invoice 000001 (A) is out of date by $1.00" in page
    sample.usage(sample.Account.objects.get(), 1000, "2026-04-10")
    [invoice] = sample.invoices("2026-05-01")
    assert invoice.lines.get(kind="usage").amount == Decimal("5.00")
    assert "already been superseded" in send(clerk, f"/admin/tariffs/rate/{billed.pk}/supersede/", rate="0.006")


def test_a_blank_figure_is_not_taken_for_the_interstate_rates(clerk, billed):
    assert "Give a figure" in send(clerk, f"/admin/tariffs/rate/{billed.pk}/supersede/", rate="")


def test_a_rate_that_could_tie_is_refused_on_the_form_as_it_was_typed(clerk, billed):
    before = Rate.objects.count()
    assert "could tie" in add_rate(clerk, jurisdiction="interstate", direction="originating", routing="direct")
    assert Rate.objects.count() == before


def test_another_spelling_of_an_element_is_the_same_element(clerk, billed):
    scope = billed.scope._asdict()
    assert "is already on file" in add_rate(clerk, element="local  SWITCHING", **scope)


def test_a_guard_that_fires_is_explained(clerk, billed, monkeypatch):
    rate = Rate.objects.filter(billed=False, tariff=billed.tariff, unit="query").get()
    monkeypatch.setattr(rates, "check_rates", lambda tariff: Rate.objects.filter(billed=True).update(rate=1))
    values = {"tariff": rate.tariff_id, "element": "X", "unit": "query", "effective_date": "2021-07-01", "rate": "1"}
    page = send(clerk, f"/admin/tariffs/rate/{rate.pk}/change/", **values)
    assert "A rate that has been billed is superseded, never edited." in page
    assert not Rate.objects.filter(element="X").exists()


def test_a_tariff_cannot_build_on_itself(clerk, billed):
    page = f"/admin/tariffs/tariff/{billed.tariff_id}/change/"
    assert "cannot build on itself" in send(clerk, page, code="INVENTED-FCC", extends=billed.tariff_id)


def test_every_shipped_provision_can_be_amended_from_its_own_text(clerk, billed):
    for provision in list(Provision.objects.all()):
        page = f"/admin/tariffs/provision/{provision.pk}/amend/"
        text = clerk.get(page).context["form"].initial["text"]
        assert "is on file" in send(clerk, page, effective_date="2030-01-01", text=text)
        amended = provision.tariff.provisions.get(key=provision.key, effective_date=D("2030-01-01"))
        assert amended.content == provision.content | {"effective": "2030-01-01"}


def test_an_amendment_applies_from_its_date_and_a_wrong_one_says_where(clerk, billed):
    terms = Provision.objects.get(tariff__code="COX-OK-2", key="terms")
    page = link_in(clerk, f"/admin/tariffs/provision/{terms.pk}/change/", "Amend")
    assert "billing_limit > days" in send(clerk, page, effective_date="2027-01-01", text="billing_limit: {days: soon}")
    send(clerk, page, effective_date="2027-01-01", text="billing_limit:\r\n  days: 90\r\n")
    book = TariffBook(terms.tariff)
    assert [book.part(Terms, D(day)).billing_limit.days for day in ("2026-12-31", "2027-01-01")] == [120, 90]


def test_a_provisions_history_names_the_clause_that_changed(clerk, billed):
    terms = Provision.objects.get(tariff__code="COX-OK-2", key="terms")
    terms.content["billing_limit"]["days"] = 90
    terms.save()
    history = read(clerk, f"/admin/tariffs/provision/{terms.pk}/history/")
    assert "Content › Billing limit › Days: 120 → 90" in history
    assert history.count("→") == 1


def test_a_tariff_that_was_typed_in_gets_its_rates_and_terms_from_its_own_page(clerk):
    sample.tariffs()
    tariff = Tariff.objects.create(code="OWN-1")
    page = f"/admin/tariffs/tariff/{tariff.pk}/change/"
    form = link_in(clerk, page, "Set the terms")
    values = {"effective_date": "2026-01-01", "due": 20, "late_percent": "1.5", "piu": 30}
    assert "Set the terms" not in send(clerk, form, **values)
    assert "has terms already" in send(clerk, form, **values | {"due": 5})
    assert clerk.get(link_in(clerk, page, "Add a rate")).context["adminform"].form.initial["tariff"] == str(tariff.pk)
    sample.rate("Switching", "0.02", tariff="OWN-1")
    sample.usage(sample.account(tariff="OWN-1"), 1000, jurisdiction="")
    [invoice] = sample.invoices("2026-04-01")
    # 300 × 0.004 + 700 × 0.02, with no PVU.
    assert (invoice.total, invoice.due_date) == (Decimal("15.20"), D("2026-04-21"))
    assert TariffBook(tariff).terms(invoice.bill_date).late_charge.monthly_percent == Decimal("1.5")
