"""A terminating PIU of 30 from January, and then one of 60 for all traffic on April 10."""

from decimal import Decimal

import pytest

from accounts.models import Factor
from accounts.queries.narrower_factors import beaten_pius
from settlement.intake.loading import withdraw
from settlement.jobs.models import Mail
from tests import people, sample
from tests.intake.sending import TODAY, loaded
from tests.sample import D
from tests.staff.pages import send

SAID = (
    "The PIU of 30% received 2026-01-05 still applies to terminating traffic: being narrower, it beats the newer "
    "PIU of 60% received 2026-04-10 for all traffic. To change it, file one for terminating traffic."
)
FILE = "account,factor,percent,received,applies_to\nA,PIU,60,2026-04-10,all\n"


@pytest.fixture
def account(db, set_today):
    set_today("2026-04-10")
    made = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    sample.factor("PIU", 30, "2026-01-05", made, applies_to="terminating")
    return made


def test_the_portal_says_so_before_the_filing_after_it_and_in_the_receipt(account):
    portal, typed = people.portal(), {"accounts": "A", "piu": "60", "applies_to": "all"}
    assert SAID in portal.get("/portal/factors/outlook/", typed).text
    assert "beats" not in portal.get("/portal/factors/outlook/", typed | {"applies_to": "terminating"}).text
    assert SAID in portal.post("/portal/factors/file/", typed | {"basis": "A study."}, follow=True).text
    assert SAID in Mail.objects.get().body


def test_the_staff_page_says_so(account, clerk):
    typed = {"account": account.pk, "kind": "PIU", "percent": "60", "received_date": "2026-04-10", "applies_to": "all"}
    assert SAID in send(clerk, "/admin/accounts/factor/add/", **typed)


def test_the_api_says_so(account):
    answer = people.carrier_api().post("/api/v1/factors/", {"account": "A", "factor": "PIU", "percent": "60"})
    assert answer.data["warnings"] == [f"Account A: {SAID}"]


def test_a_file_says_so_unless_it_restates_the_narrower_one(account):
    first = loaded(FILE)
    assert SAID in first.summary
    withdraw(first, TODAY)
    assert "beats" not in loaded(FILE + "A,PIU,35,2026-04-10,terminating").summary


@pytest.mark.parametrize(
    ("usage", "is_said"),
    [
        ({"direction": "terminating", "jurisdiction": ""}, True),
        ({"direction": "originating", "jurisdiction": ""}, False),
        ({"direction": "terminating", "jurisdiction": "interstate"}, False),
    ],
)
def test_a_bill_says_so_where_the_narrower_one_split_its_minutes(account, usage, is_said):
    sample.factor("PIU", 60, "2026-04-10", account)
    sample.usage(account, 1000, "2026-03-10", **usage)
    sample.usage(account, 1000, "2026-04-12", **usage)
    *_, march, april = sample.bill("2026-05-01")
    assert [SAID in [each.message for each in bill.warnings] for bill in (march, april)] == [False, is_said]


@pytest.mark.parametrize(("kind", "percent", "beaten"), [("PIU", 30, 0), ("PSU", 70, 0), ("PSU", 30, 1)])
def test_a_newer_report_of_the_same_share_needs_no_word(account, kind, percent, beaten):
    sample.factor(kind, percent, "2026-04-10", account)
    assert len(beaten_pius(account)) == beaten


def test_a_trunk_groups_piu_beats_a_newer_one_for_a_direction(account):
    Factor.objects.create(
        account=account, kind="PIU", percent=Decimal(5), received_date=D("2026-01-02"), trunk_group="7"
    )
    [beaten] = beaten_pius(account)
    assert (beaten.narrower.percent, beaten.newer.percent) == (5, 30)
    assert "file one for all traffic on trunk group 7" in str(beaten)


@pytest.mark.parametrize("how", ["withdraw", "edit by page", "edit by API", "delete by page", "delete by API"])
def test_a_billed_factor_can_be_withdrawn_edited_or_deleted_alike(account, clerk, how):
    upload = loaded("account,factor,percent,received,applies_to\nA,PIU,60,2026-03-10,originating")
    sample.usage(account, 1000, jurisdiction="")
    [invoice] = sample.invoices("2026-04-01")
    factor, total = Factor.objects.get(upload=upload), invoice.total
    page, route = f"/admin/accounts/factor/{factor.pk}", f"/api/v1/factors/{factor.pk}/"
    typed = {"account": account.pk, "kind": "PIU", "received_date": "2026-03-10", "applies_to": "originating"}
    {
        "withdraw": lambda: withdraw(upload, TODAY),
        "edit by page": lambda: clerk.post(f"{page}/change/", typed | {"percent": "20"}),
        "edit by API": lambda: people.staff_api().patch(route, {"percent": "20"}),
        "delete by page": lambda: clerk.post(f"{page}/delete/", {"post": "yes"}),
        "delete by API": lambda: people.staff_api().delete(route),
    }[how]()
    assert [each.percent for each in Factor.objects.filter(pk=factor.pk)] == ([20] if "edit" in how else [])
    assert account.invoices.get().total == total
