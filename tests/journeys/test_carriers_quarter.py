import re

from django.core import mail
from playwright.sync_api import expect

from accounts.models import Rebuttal
from settlement.jobs.carriers import rebuttals, verifications
from settlement.jobs.carriers.invitations import invite
from settlement.jobs.carriers.reminders import send_reminders
from settlement.jobs.mail.outbox import send_waiting
from tests import sample
from tests.sample import D

PHONE = {"width": 375, "height": 740}
STUDY = {"name": "study.csv", "mimeType": "text/csv", "buffer": b"month,share\n3,40%\n"}


def last_mail():
    send_waiting(early=True)
    return mail.outbox[-1].body


def mailed_link():
    return re.search(r"/portal/\S+", last_mail())[0]


def test_a_carriers_quarter(page, set_today, settings):
    # One session lasts through the story's months.
    settings.SESSION_COOKIE_AGE = 100 * 365 * 24 * 60 * 60
    account = sample.account("405-0001", "Alder")
    sample.factor("PVU-P", 10)
    sample.factor("PVU-DEFAULT", 25)
    sample.usage(account, 1000, "2026-04-10", jurisdiction="intrastate")

    set_today("2026-04-06")
    invite(account.carrier, "pat@alder.example")
    page.goto(mailed_link())
    for name in ("new_password1", "new_password2"):
        page.locator(f"[name={name}]").fill("nine patient relays")
    page.keyboard.press("Enter")
    expect(page.get_by_text("factors are due on April 15, 2026")).to_be_visible()

    # The reminder leads to the form, which is filled in by keyboard alone.
    send_reminders(D("2026-04-06"))
    page.goto(mailed_link())
    for key in ("Tab", "Enter", "Tab", "Tab", "Tab"):
        page.keyboard.press(key)
    for typed in ("40", "35", "", "", "Call detail of the first quarter.", ""):
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    expect(page.locator("#outlook")).to_contain_text("first bill May 1, 2026, with a PVU of 46%")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("applies from the bill of May 1, 2026, with a PVU of 46%")
    assert "PVU-C 40%\n  PIU 35%" in last_mail()

    # 540 minutes at $0.023582 and 460 at $0.004.
    set_today("2026-05-02")
    sample.bill("2026-05-01")
    page.get_by_role("link", name="Invoices").click()
    page.get_by_role("link", name="000001", exact=True).click()
    page.get_by_text("How it was worked out").first.press("Enter")
    expect(page.locator("details[open]")).to_contain_text("46%")
    expect(page.locator("tfoot")).to_contain_text("$14.57")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    page.get_by_role("link", name="Usage", exact=True).click()
    expect(page.get_by_role("row", name="April 2026")).to_contain_text("460")

    request = verifications.ask(account, "PVU-C", D("2026-05-02"), "Please send the study.")
    page.get_by_role("link", name="Overview").click()
    page.get_by_role("link", name="Answer the request").click()
    page.get_by_label("Your answer").fill("Here it is.")
    page.get_by_label("Supporting document").set_input_files(STUDY)
    page.get_by_role("button", name="Send the answer").click()
    expect(page.get_by_text("Under review")).to_be_visible()
    verifications.accept_answer(request, D("2026-05-04"))

    page.goto("/portal/factors/rebuttals/new/")
    page.get_by_label("The PVU you propose").fill("60")
    page.get_by_label("Why, and how").fill("A fuller study.")
    page.get_by_role("button", name="Send the rebuttal").click()
    expect(page.get_by_text("Under review")).to_be_visible()
    rebuttals.accept(Rebuttal.objects.get(), D("2026-05-20"), adjust_from_date=D("2026-05-01"))
    page.goto(mailed_link())
    expect(page.get_by_text("A PVU of 60% applies")).to_be_visible()

    # At 60% the bill of May would have been $11.83.
    set_today("2026-06-02")
    sample.bill("2026-06-01")
    page.goto("/portal/invoices/2/")
    expect(page.locator("tfoot")).to_contain_text("-$2.74")

    page.set_viewport_size(PHONE)
    for path in ("", "invoices/", "invoices/2/", "usage/", "factors/", "factors/file/", "access/"):
        page.goto(f"/portal/{path}")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path
    page.get_by_role("link", name="API's reference").click()
    expect(page.get_by_role("button", name="Authorize")).to_be_visible()
