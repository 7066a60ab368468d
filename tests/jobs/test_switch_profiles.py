"""A profile gives a switch's files their layout, zone and fixed columns, in the inbox and anywhere else."""

import pytest

from accounts.models import Upload
from settlement.intake.models import SourceProfile
from tests import sample
from tests.call_records import SUPPLIED, TULSA, seconds_by, send
from tests.commands import run
from tests.people import staff_api

pytestmark = pytest.mark.django_db

# In UTC. In Oklahoma it is 9:30 in the evening of March 31.
START = "2026-04-01 02:30:00"
RECORDS = {
    "asterisk": f'"","4055550101","{TULSA}","hq","","SIP/1-01","SIP/2-02","Dial","","{START}","{START}","{START}",'
    '60,60,"ANSWERED","BILLING"\n',
    "freeswitch": f'"Desk","4055550101","{TULSA}","default","{START}","{START}","{START}","60","60","NORMAL_CLEARING",'
    '"u1","","","PCMU","PCMU"\n',
}
ADD = "/admin/intake/sourceprofile/add/"
FIXED = "\n".join(f"{name}={value}" for name, value in SUPPLIED.items())


@pytest.fixture(autouse=True)
def _account(db):
    sample.account()


@pytest.mark.parametrize("layout", RECORDS)
def test_an_evening_call_from_the_inbox_lands_on_its_own_day(inbox, clerk, layout):
    assert clerk.post(ADD, {"name": layout, "layout": layout, "timezone": "UTC", "constants": FIXED}).status_code == 302
    assert "routing=direct" in clerk.get(f"/admin/intake/sourceprofile/{SourceProfile.objects.get().pk}/change/").text
    (inbox / layout).mkdir()
    (inbox / layout / "Master.csv").write_text(RECORDS[layout])
    result = run("nightly", "--date", "2026-03-31")
    assert result.status == 0 and "No time zone" not in result.text
    assert seconds_by("from_date", "end_office") == {("2026-03-31", sample.OFFICE): 60}
    assert send(RECORDS[layout], layout=layout, timezone="UTC", constants=SUPPLIED).status == Upload.Status.REPEAT


def test_a_load_says_which_zone_it_assumed():
    upload = send(RECORDS["asterisk"], layout="asterisk", constants=SUPPLIED)
    assert "were read as America/Chicago" in upload.summary and seconds_by("from_date") == {"2026-04-01": 60}


def test_the_senders_choices_come_before_the_profiles():
    profile = {"name": "East", "kind": "calls", "layout": "Asterisk", "timezone": "UTC", "constants": SUPPLIED}
    assert staff_api().post("/api/v1/source-profiles/", profile, format="json").status_code == 201
    upload = send(RECORDS["asterisk"], profile="east", timezone="America/Chicago", constants={"Routing": "tandem"})
    assert seconds_by("from_date", "routing") == {("2026-04-01", "tandem"): 60}, upload.summary


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"layout": "/etc/passwd"}, "There is no layout"),
        ({"kind": "usage"}, "call records only"),
        ({"columns": [["a", "start"]]}, "takes its columns"),
        ({"constants": {"routing": "sideways"}}, "sideways"),
        ({"timezone": "Mars/Olympus"}, "Mars/Olympus"),
        ({"layout": ""}, "Map a heading"),
    ],
)
def test_a_profile_that_could_not_be_used_is_refused(wrong, words):
    profile = {"name": "East", "kind": "calls", "layout": "asterisk"} | wrong
    answer = staff_api().post("/api/v1/source-profiles/", profile, format="json")
    assert (answer.status_code, words in answer.text) == (400, True)


def test_the_page_refuses_what_the_api_does(clerk):
    page = clerk.post(ADD, {"name": "East", "layout": "asterisk", "constants": "ruoting=direct"})
    assert "Did you mean" in page.text and not SourceProfile.objects.exists()
