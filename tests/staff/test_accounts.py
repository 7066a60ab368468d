import io

import pypdf
import pytest

from settlement.jobs.models import Mail
from settlement.ledger.models import Invoice
from settlement.staff.cells import record_url
from settlement.usage.models import UsageRow
from tests import sample
from tests.intake.sending import loaded
from tests.staff.pages import link_in, listed, read, send


@pytest.fixture
def account(db, on_day):
    on_day("2026-03-20")
    return sample.account(contract="2026-03-01", email="ap@alder.example")


def page_of(account):
    return f"/admin/accounts/account/{account.pk}/change/"


def form_of(account, **changes):
    fields = {name: getattr(account, name) for name in ("ban", "bill_day", "start_date", "usage_wait_days")}
    inlines = {f"{name}-{count}_FORMS": 0 for name in ("cics", "contracts") for count in ("TOTAL", "INITIAL")}
    return {**fields, "carrier": account.carrier_id, "tariff": account.tariff_id, **inlines, **changes}


def test_the_page_gives_the_factors_in_force_and_where_they_came_from(clerk, account):
    sample.factor("PVU-P", 10)
    sample.factor("PVU-C", 40, account=account)
    sample.factor("PSU", 70, account=account, applies_to="terminating")
    page = read(clerk, page_of(account))
    assert "PVU 46% PVU-C + PVU-P × (1 − PVU-C), from the PVU-C of 40% received 2026-01-02" in page
    assert "PIU, terminating 30% The carrier's PSU of 70%" in page
    assert "PIU, originating and 8YY 50% None is reported" in page


def test_the_page_gives_the_discount_window_and_the_distance_to_the_next_tier(clerk, account):
    sample.purchases(account.carrier, 900_000, "2025-12", "2026-01")
    page = read(clerk, page_of(account))
    assert "December 2025 $900,000.00 January 2026 $900,000.00 February 2026 Nothing on file" in page
    assert "Average $600,000.00 Tier From $575,000.00: 20% off direct, 10% off tandem" in page
    assert "$400,000.00 a month more reaches $1,000,000.00: 35% off direct" in page


def test_unbilled_usage_links_to_its_rows(clerk, account):
    march = [sample.usage(account, 1000), sample.usage(account, "0.5", "2026-03-31")]
    sample.usage(account, 7, "2026-04-01")
    assert "Mar 1–31, 2026 2 1,000.5" in read(clerk, page_of(account))
    assert set(listed(clerk, link_in(clerk, page_of(account), "Mar 1–31"))) == set(march)


def test_a_preview_prices_the_next_bill_and_issues_nothing(clerk, account):
    sample.usage(account, 1000)
    preview = link_in(clerk, page_of(account), "Preview the next bill")
    page = read(clerk, preview)
    assert "Preview of the bill of April 1, 2026" in page
    assert "New charges $4.00" in page
    pdf = pypdf.PdfReader(io.BytesIO(clerk.get(preview.replace("preview", "preview-pdf")).content))
    assert "Preview, not a bill" in pdf.pages[0].extract_text()
    assert not Invoice.objects.exists()


def test_a_preview_of_a_bill_that_would_be_held_says_why(clerk, account):
    sample.usage(account, 1000, jurisdiction="intrastate")
    assert "would be held The carrier had reported no PVU-C" in read(
        clerk, page_of(account).replace("change", "preview")
    )


def test_giving_an_account_a_cic_releases_its_usage_from_suspense(clerk, account):
    row = sample.usage(None, 10, cic="0288")
    assert "CIC 0288 Mar 10, 2026 1 10 No account has this CIC" in read(clerk, "/admin/suspense/")
    page = send(clerk, page_of(account), **form_of(account, **{"cics-TOTAL_FORMS": 1, "cics-0-code": "0288"}))
    assert "Rows of usage that leave suspense: 1." in page
    assert UsageRow.objects.unbilled().get() == row


def test_a_two_digit_year_and_a_ban_in_another_case_are_refused(clerk, account):
    page = send(clerk, "/admin/accounts/account/add/", **form_of(account, ban="a", start_date="0026-03-01"))
    assert "The year 26 cannot be right" in page
    assert "Account A is already on file" in page


def test_contracts_cannot_overlap(clerk, account):
    two = {"contracts-TOTAL_FORMS": 2, "contracts-0-start_date": "2032-01-01", "contracts-1-start_date": "2036-12-31"}
    assert "Two contracts overlap" in send(clerk, page_of(account), **form_of(account, **two))


def test_a_billed_account_keeps_its_carrier_and_bill_day(clerk, account):
    sample.usage(account, 1000)
    sample.invoices("2026-04-01")
    other = sample.account("B", "Birch").carrier
    assert "was changed" in send(clerk, page_of(account), **form_of(account, carrier=other.pk, bill_day=9))
    account.refresh_from_db()
    assert (account.carrier.name, account.bill_day) == ("Alder", 1)


def test_a_line_opens_to_its_working_and_its_usage_rows(clerk, account):
    row = sample.usage(account, 1000)
    sample.usage(account, 5, direction="terminating")
    [invoice] = sample.invoices("2026-04-01")
    line = f"/admin/ledger/invoiceline/{invoice.lines.get(direction='originating').pk}/change/"
    assert "1,000 × $0.004 = $4.00." in read(clerk, line)
    assert listed(clerk, link_in(clerk, line, "The usage rows")) == [row]
    assert listed(clerk, "/admin/ledger/invoice/?q=000001") == [invoice]


def test_an_invoice_is_resent_only_by_post_and_only_to_addresses(clerk, account):
    sample.usage(account, 1000)
    sample.invoices("2026-04-01")
    page = "/admin/ledger/invoice/1/resend/"
    assert "ap@alder.example" in clerk.get(page).content.decode()
    assert "Enter a valid email address" in send(clerk, page, to="a@b.example\nBcc: c@d.example")
    assert not Mail.objects.exists()
    assert "is in the outbox" in send(clerk, page, to="other@alder.example")
    assert Mail.objects.get().recipients == "other@alder.example"


def test_a_preview_misses_no_day_that_is_still_to_be_reported(clerk, account):
    for day in (1, 2, 3, 5, 6, 7):
        sample.usage(account, 10, f"2026-03-0{day}")
    assert "No usage is on file for 2026-03-04. " in read(clerk, page_of(account).replace("change", "preview"))


def test_an_accounts_page_shows_its_plu_and_each_directions_pvu(chief):
    sample.tariffs()
    factors = "{effective: 2026-01-01, pvu: {applies_to: [originating, terminating]}}"
    loaded(f"code: BOTH\nextends: COX-OK-2\nfactors: {factors}", "both.yaml")
    account = sample.account(tariff="BOTH")
    sample.factor("PLU", 75, account=account)
    sample.factor("PVU", 30, account=account, applies_to="originating")
    page = read(chief, record_url(account))
    assert all(row in page for row in ("PLU 75%", "PVU, originating 30%", "PVU, terminating Missing"))
