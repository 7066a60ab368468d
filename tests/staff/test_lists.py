import csv
import io
from decimal import Decimal

import openpyxl
import pytest

from accounts.models import Carrier, Purchase
from recordkeeping.history import acting_as
from settlement.staff import exports
from tests import sample
from tests.staff.pages import listed, read, send

PURCHASES = "/admin/accounts/purchase/"


@pytest.fixture(autouse=True)
def _purchases(db):
    sample.purchases(Carrier.objects.create(name="=1+1"), "1234.50", "2026-01", "2026-02")
    sample.purchases(Carrier.objects.create(name="Birch"), "9", "2026-02")


def test_money_is_shown_in_dollars_and_cents(clerk):
    assert "February 2026 Birch $9.00" in read(clerk, PURCHASES)


def test_an_export_follows_the_search_and_the_filter_and_keeps_text_as_text(clerk):
    content = clerk.get(f"{PURCHASES}export.csv?q=1&month__gte=2026-02-01").content.decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(content))) == [
        ["Month", "Carrier", "Amount", "Upload"],
        ["February 2026", "'=1+1", "1234.50", ""],
    ]


def test_a_workbook_has_figures_as_numbers(clerk):
    sheet = openpyxl.load_workbook(io.BytesIO(clerk.get(f"{PURCHASES}export.xlsx?q=Birch").content)).active
    assert [cell.value for cell in sheet[sheet.max_row]][:3] == ["February 2026", "Birch", 9]


def test_an_export_that_is_too_long_is_refused_and_not_cut_short(clerk, monkeypatch):
    monkeypatch.setattr(exports, "MOST_ROWS", 2)
    assert "An export holds up to 2 rows" in read(clerk, f"{PURCHASES}export.csv")


def test_a_day_that_is_not_one_matches_nothing(clerk):
    assert listed(clerk, f"{PURCHASES}?month__gte=2026-02-30") == []


def test_a_null_character_in_an_address_is_a_bad_request(clerk):
    assert clerk.get(f"{PURCHASES}?q=%00").status_code == 400


def test_history_says_who_changed_what_in_a_page_and_in_a_command(clerk):
    purchase = Purchase.objects.get(amount=9)
    send(clerk, f"{PURCHASES}{purchase.pk}/change/", carrier=purchase.carrier_id, month="2026-02-01", amount="12.5")
    with acting_as("pat (command)"):
        purchase.amount = Decimal(2000)
        purchase.save()
    history = read(clerk, f"{PURCHASES}{purchase.pk}/history/")
    assert "casey Changed Amount: $9.00 → $12.50" in history
    assert "pat (command) Changed Amount: $12.50 → $2,000.00" in history
    assert "Month: Feb 1, 2026" in history
    changes = read(clerk, "/admin/changes/?who=CASEY")
    assert "casey Changed purchase Purchases of February 2026" in changes
    assert "(command)" not in changes


def test_a_record_in_use_is_not_deleted_and_the_page_counts_what_uses_it(chief):
    carrier = Purchase.objects.get(amount=9).carrier
    url = f"/admin/accounts/carrier/{carrier.pk}/delete/"
    assert "It is in use, so it stays on file. These refer to it: 1 purchase" in read(chief, url)
    chief.post(url, {"post": "yes"})
    carrier.refresh_from_db()


def test_only_an_admin_sees_changes_to_users(clerk, chief):
    assert "Added user morgan" in read(chief, "/admin/changes/")
    assert "morgan" not in read(clerk, "/admin/changes/?kind=accounts.User")
