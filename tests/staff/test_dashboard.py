import re
from datetime import timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from accounts.models import Company, Order, Upload
from settlement.reports.attention import near_limit, past_limit
from settlement.usage.models import CallFile, UsageRow
from settlement.web import charts
from tests import sample
from tests.sample import D
from tests.staff.pages import link_in, listed, read


def test_an_empty_database_starts_with_the_guide(clerk):
    page = read(clerk, "/admin/")
    assert "1. Your company Its name and address head every invoice. Needs the admin role" in page
    assert clerk.post("/admin/setup/company/", {"name": "Mine"}).status_code == 403


def test_each_notice_counts_the_rows_that_it_links_to(clerk, on_day):
    on_day("2026-07-20")
    Company.objects.create(name="Prairie")
    silent, current = sample.account(), sample.account("B", "Birch")
    near = sample.usage(silent, 100, "2026-03-31")
    sample.usage(silent, 1, "2026-05-31")
    sample.usage(current, 1, "2026-05-31")
    sample.usage(current, 1, "2026-06-01")
    sample.usage(None, 2500, ban="Z")
    sample.factor("PVU-C", 10, "2026-07-15", account=silent)
    page = read(clerk, "/admin/")
    assert "Seven steps" not in page
    assert "Usage rows in suspense 1 2,500 minutes" in page
    for title, rows in {
        "near the time limit": near,
        "Usage reports not in": silent,
        "Factors overdue": current,
    }.items():
        assert listed(clerk, link_in(clerk, "/admin/", title)) == [rows]


def test_overdue_orders_and_recent_rejects_link_to_those_rows_alone(clerk, on_day):
    on_day("2026-03-18")
    Company.objects.create(name="Prairie")
    account = sample.account()
    orders = [
        Order.objects.create(
            account=account, status="confirmed", requested_date=D("2026-03-02"), wanted_date=D(day), due_date=D(day)
        )
        for day in ("2026-03-17", "2026-03-18")
    ]
    files = []
    for day, status in (("2026-03-12", "loaded"), ("2026-03-11", "loaded"), ("2026-03-17", "withdrawn")):
        upload = Upload.objects.create(name=day, kind="calls", status=status, size=1)
        Upload.objects.filter(pk=upload.pk).update(received_at=f"{day}T18:00Z")
        files.append(CallFile.objects.create(upload=upload, read=1, accepted=0, duplicate=0, rejected=1, suspended=0))
    assert listed(clerk, link_in(clerk, "/admin/", "Orders past their due date")) == orders[:1]
    assert listed(clerk, link_in(clerk, "/admin/", "call files with rejects")) == files[:1]


def test_usage_is_near_the_limit_for_the_last_thirty_days_on_which_it_can_be_billed(db):
    account = sample.account()
    for day in ("2026-03-01", "2026-03-31"):
        sample.usage(account, 1, day)

    def counts(days_after_its_bill):
        today = D("2026-04-01") + timedelta(days=days_after_its_bill)
        return [UsageRow.objects.filter(condition(today)).count() for condition in (near_limit, past_limit)]

    assert [counts(days) for days in (90, 91, 120, 121)] == [[0, 0], [2, 0], [2, 0], [0, 2]]


def test_the_charts_count_a_minute_once_however_many_elements_price_it(clerk, on_day):
    on_day("2026-04-02")
    Company.objects.create(name="Prairie")
    sample.factor("PVU-DEFAULT", 20)
    account = sample.account()
    sample.usage(account, 1000, routing="tandem")
    sample.usage(account, 10_000, jurisdiction="intrastate")
    sample.invoices("2026-04-01")
    page = read(clerk, "/admin/")
    # 1,000 × (0.004 + 0.001); 8,000 × 0.023582; 2,000 × 0.004.
    assert "Apr 2026 $5.00 $188.66 $8.00 $201.66" in page
    assert "Apr 2026 1,000 8,000 2,000 11,000" in page
    assert "Alder $201.66" in page
    [subtotal] = listed(clerk, link_in(clerk, "/admin/", "$188.66"))
    assert (subtotal.minutes, subtotal.amount) == (8000, Decimal("188.66"))


@given(st.lists(st.tuples(*[st.decimals(-(10**9), 10**9, places=2)] * 2), min_size=1, max_size=12))
def test_every_block_of_a_chart_lies_within_its_plot(stacks):
    series = {name: [charts.Point(stack[n]) for stack in stacks] for n, name in enumerate("ab")}
    svg = charts.columns("Title", ["Jan"] * len(stacks), series, money=True)
    blocks = [tuple(map(float, found)) for found in re.findall(r'<rect.* y="(.*?)" height="(.*?)"', svg)]
    assert len(blocks) == 2 * len(stacks)
    assert all(
        charts.PLOT_TOP <= top <= top + tall <= charts.PLOT_TOP + charts.PLOT_HEIGHT + 0.2 for top, tall in blocks
    )


def test_a_negative_bar_keeps_its_sign_and_its_length():
    svg = charts.bars("Title", [("Up", charts.Point(Decimal(5))), ("Down", charts.Point(Decimal(-20)))], money=True)
    assert "Down: -$20.00" in svg
    assert re.findall(r'class="series-(.)" y="21" width="(.*?)"', svg) == [("1", "25.00%"), ("2", "100.00%")]
