"""What the upload's page asks for, and wide reports and ignored columns on the mapping page."""

import pytest
from django.urls import reverse

from accounts.models import Upload
from settlement.intake.models import SourceProfile
from settlement.usage.models import UsageRow
from tests import sample
from tests.intake.sending import loaded, refused, send
from tests.people import client_of, staff
from tests.staff.test_uploads import press, upload

STRANGE = f"Cust,Sw,Out,In,All\nA,{sample.OFFICE},10,20,30\n"
MAPPING = {
    **{"name": "Bureau", "column_0": "account", "column_1": "end_office", "save": ""},
    **dict.fromkeys(("column_2", "column_3", "column_4"), "minutes"),
    **{"column_2_direction": "originating", "column_3_direction": "terminating"},
}


@pytest.fixture
def clerk(db, settings, tmp_path):
    settings.SETTLEMENT_HOME = tmp_path
    sample.account()
    return client_of(staff())


def answer(client, **answers):
    url = reverse("admin:upload_next", args=[Upload.objects.latest("pk").pk])
    return client.post(url, {"step": "answer", **answers}, follow=True).text


def map_url(query=""):
    return reverse("admin:upload_map", args=[Upload.objects.latest("pk").pk]) + query


def on_file():
    rows = UsageRow.objects.standing().values_list("from_date", "direction", "milliseconds")
    return sorted((day.month, direction[0], milliseconds // 60_000) for day, direction, milliseconds in rows)


def test_the_page_asks_for_the_month_and_the_routing_and_offers_a_tick(clerk):
    page = upload(clerk, f"BAN,CLLI,Orig MOU,Term MOU,Status\nA,{sample.OFFICE},10,20,Draft\n")
    assert "Month of every row" in page
    assert "Routing of every row" in page
    assert "Ignore the column “Status”" in answer(clerk, supply_month="2026-03", supply_routing="direct")
    assert "Load it" in answer(clerk, ignore_0="on")
    press(clerk, "load")
    assert on_file() == [(3, "o", 10), (3, "t", 20)]


def test_a_wide_report_is_mapped_once_and_its_month_is_not_remembered(clerk):
    upload(clerk, STRANGE)
    assert "Say what traffic" in clerk.post(map_url(), {"name": "B", "column_2": "minutes", "column_3": "minutes"}).text
    clerk.post(map_url(), MAPPING | {"constants": "routing=direct\nmonth=2026-03"})
    press(clerk, "load")
    assert SourceProfile.objects.get().constants == {"routing": "direct"}
    page = upload(clerk, STRANGE)
    assert "Month of every row" in page
    assert "Read with the source profile Bureau." in page
    loaded(f"April 2026\n{STRANGE}")
    assert on_file() == [(3, "o", 10), (3, "t", 20), (4, "o", 10), (4, "t", 20)]
    assert "source profile Bureau" in send(f"April 2026\n{STRANGE}").summary
    assert 'All "31": is a total' in refused(f"May 2026\n{STRANGE}".replace("30", "31"))


def test_two_rows_of_strange_headings_are_mapped_as_one(clerk):
    content = f"March 2026\n,,Out,,In\nCust,Sw,Far,Near,Far\nA,{sample.OFFICE},1,2,4\n"
    upload(clerk, content)
    url = map_url("?kind=usage&header_row=3&two_rows=on")
    labels = {"column_2_jurisdiction": "interstate", "column_3_jurisdiction": "unknown"}
    labels |= {"column_3_direction": "originating", "column_4_direction": "terminating", "constants": "routing=direct"}
    assert "Out Near" in clerk.get(url).text
    clerk.post(url, MAPPING | labels)
    press(clerk, "load")
    loaded(content.replace("March", "April"))
    assert on_file() == [(month, *row) for month in (3, 4) for row in (("o", 1), ("o", 2), ("t", 4))]


@pytest.mark.parametrize("where", ["mapping page", "upload's page"])
def test_a_profile_remembers_an_ignored_column(clerk, where):
    content = STRANGE.replace("All", "Status").replace("30", "Draft")
    upload(clerk, f"March 2026\n{content}")
    mapping = MAPPING | {"column_4": "", "constants": "routing=direct"}
    if where == "mapping page":
        clerk.post(map_url("?header_row=2"), mapping | {"column_4_ignore": "on"})
    else:
        clerk.post(map_url("?header_row=2"), mapping)
        answer(clerk, ignore_0="on", remember="on")
    assert 'Columns ignored, as was asked: "Status".' in loaded(f"April 2026\n{content}").summary
