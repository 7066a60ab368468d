"""A rural company with a host, a remote and a meet point goes from an empty site to a bill, by the pages alone.

It is the example of docs/tariffs.md, and its figures are invented.
"""

import pypdf
import pytest
from dateutil.relativedelta import relativedelta
from django.utils import timezone

from tests import people
from tests.journeys.test_staff_month import fill, follow

pytestmark = pytest.mark.standalone

HOST, REMOTE = "WLLWKSXADS0", "BRIRKSXARS0"
SWITCHING, SURCHARGE, TANDEM = "Local switching", "Information surcharge", "Tandem switching"
FACILITY, TERMINATION = "Tandem switched facility", "Tandem switched termination"
JOINT, QUERY = "8YY joint tandem switched transport", "8YY query"
# By element, and by words that tell its lines apart.
STATE = {
    (SWITCHING, "regular"): "0.0312",
    (SURCHARGE, "regular"): "0.0494",
    (FACILITY, "regular"): "0.00041",
    (TERMINATION, "regular"): "0.00198",
}
INTERSTATE = {
    (SWITCHING, "regular"): "0.0224",
    (SWITCHING, "8YY"): "0",
    (SWITCHING, "terminating"): "0",
    (FACILITY, "regular"): "0.00019",
    (FACILITY, "terminating"): "0.00019",
    (TERMINATION, "regular"): "0.00094",
    (TERMINATION, "terminating"): "0.00094",
    (QUERY, "Interstate"): "0.0002",
}
# Each line as the PDF has it, worked out from the rates above. 34 miles at 45% are 15.3.
LINES = [
    # The remote's 10,000 originating minutes, of which the tariff's default PIU makes 6,000 interstate.
    "Local switching Interstate WILLOW-FCC 6,000 $0.0224 $134.40",
    "facility, remote to host, 11 mi × 100% Interstate WILLOW-FCC 66,000 $0.00019 $12.54",
    "facility, host to tandem, 34 mi × 45% Interstate WILLOW-FCC 91,800 $0.00019 $17.44",
    "termination, remote to host, 2 terminations Interstate WILLOW-FCC 12,000 $0.00094 $11.28",
    "termination, host to tandem, 1 termination Interstate WILLOW-FCC 6,000 $0.00094 $5.64",
    "Local switching Intrastate WILLOW-KS §5.1 4,000 $0.0312 $124.80",
    "surcharge, per hundred minutes Intrastate WILLOW-KS §5.2 40 $0.0494 $1.98",
    "facility, remote to host, 11 mi × 100% Intrastate WILLOW-KS §5.3 44,000 $0.00041 $18.04",
    "facility, host to tandem, 34 mi × 45% Intrastate WILLOW-KS §5.3 61,200 $0.00041 $25.09",
    "termination, remote to host, 2 terminations Intrastate WILLOW-KS §5.3 8,000 $0.00198 $15.84",
    "termination, host to tandem, 1 termination Intrastate WILLOW-KS §5.3 4,000 $0.00198 $7.92",
    # The host's 20,000 terminating minutes, all at the interstate rates.
    "Local switching Interstate WILLOW-FCC 12,000 $0.00 $0.00",
    "facility, 34 mi × 45% Interstate WILLOW-FCC 183,600 $0.00019 $34.88",
    "termination, 1 termination Interstate WILLOW-FCC 12,000 $0.00094 $11.28",
    "Local switching Intrastate WILLOW-FCC 8,000 $0.00 $0.00",
    "facility, 34 mi × 45% Intrastate WILLOW-FCC 122,400 $0.00019 $23.26",
    "termination, 1 termination Intrastate WILLOW-FCC 8,000 $0.00094 $7.52",
]
TOTAL = "$451.91"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def copy_the_starter(page, day):
    follow(page, "Start: Your company")
    fill(page, {"Name": "Willow Telephone", "Address": "1 Main Street"}, "Save and go on")
    follow(page, "Copy a starter")
    page.get_by_label("Rural incumbent").check()
    page.get_by_label("State", exact=True).select_option("KS")
    codes = {"Code for your state tariff": "WILLOW-KS", "Code for your interstate tariff": "WILLOW-FCC"}
    fill(page, {"Effective date": day, **codes}, "Copy a starter")


def drop(page, *elements):
    follow(page, "Drop what you do not charge")
    for element in elements:
        page.get_by_label(element, exact=True).check()
    press(page, "Drop elements")


def enter(page, figures):
    follow(page, "Enter the figures")
    for (element, traffic), figure in figures.items():
        page.get_by_label(f"New rate: {element},").and_(page.get_by_label(traffic)).fill(figure)
    press(page, "Review the changes")
    press(page, "Save the filing")


def state_tariff(page, day):
    drop(page, "Carrier common line", TANDEM)
    follow(page, "Cite its sections")
    fill(page, {SWITCHING: "5.1", SURCHARGE: "5.2", FACILITY: "5.3", TERMINATION: "5.3"}, "Cite sections")
    follow(page, "Set its due date and late charge")
    page.get_by_label("The daily factor is compounded").check()
    fill(
        page,
        {"Effective date": day, "Days to pay": 30, "Default PIU, in percent": 60, "Or as a daily factor": "0.0003"},
        "Set the terms",
    )
    enter(page, STATE)


def back_to_the_guide(page):
    page.get_by_text("was added successfully").wait_for()
    follow(page, "Back to the guide")


def network(page):
    page.get_by_text("Last, enter your network.").wait_for()
    for clli in (HOST, REMOTE):
        follow(page, "Add an end office")
        page.get_by_label("CLLI").fill(clli)
        press(page, "Save")
        back_to_the_guide(page)
    routes = [
        (HOST, "tandem", "", 34, 45),
        (REMOTE, "", "remote to host", 11, 100),
        (REMOTE, "tandem", "host to tandem", 34, 45),
    ]
    for office, routing, segment, miles, percent in routes:
        follow(page, "Add a route")
        page.locator("#id_end_office").select_option(label=office)
        page.locator("#id_routing").select_option(routing)
        for label, value in {"Segment": segment, "Miles": miles, "Billing percent": percent}.items():
            page.get_by_label(label).fill(str(value))
        press(page, "Save")
        back_to_the_guide(page)


def upload(page, day):
    rows = [
        "account,date,end_office,direction,routing,minutes",
        f"620-0001,{day},{REMOTE},originating,tandem,10000",
        f"620-0001,{day},{HOST},terminating,tandem,20000",
    ]
    follow(page, "Upload a file")
    report = {"name": "report.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}
    page.get_by_label("File", exact=True).set_input_files(report)
    press(page, "Check the file")
    press(page, "Load it")
    page.locator(".badge.good").wait_for()


def test_a_rural_company_is_set_up_and_billed(page, sign_in):
    day = timezone.localdate() + relativedelta(months=-1, day=1)
    sign_in(people.staff("admin"))
    copy_the_starter(page, day)
    state_tariff(page, day)
    follow(page, "Today")
    follow(page, "Enter figures: Interstate rates")
    drop(page, SURCHARGE, TANDEM, JOINT)
    enter(page, INTERSTATE)
    follow(page, "Today")
    follow(page, "Start: Default PVU")
    fill(page, {"Default PVU, in percent": 0, "For bills dated from": day}, "Save and go on")
    fill(
        page, {"Carrier": "Linden Long Distance", "BAN": "620-0001", "Bill day": 1, "Start date": day}, "Save and go on"
    )
    fill(page, {}, "Go on without a file")
    fill(page, {}, "Save and go on")
    network(page)
    upload(page, day)

    page.get_by_role("navigation", name="Main").get_by_text("Billing", exact=True).click()
    follow(page, "Runs")
    follow(page, "Start a run")
    press(page, "Start a run")
    follow(page, "000001")
    with page.expect_download() as download:
        follow(page, "Download PDF")
    text = " ".join(" ".join(each.extract_text() for each in pypdf.PdfReader(download.value.path()).pages).split())
    assert [line for line in LINES if line not in text] == []
    assert f"Amount due: {TOTAL}" in text
    assert "0.03% for each day, compounded daily" in text
