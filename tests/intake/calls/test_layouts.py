import pytest

from accounts.models import TrunkGroup, Upload
from settlement.intake.calls.layout import SHIPPED
from settlement.intake.kind import Options
from settlement.intake.loading import Loader
from settlement.intake.models import SourceProfile
from settlement.reports.calls import rejected_records
from settlement.usage.models import UsageRow
from tests.call_records import DALLAS, SUPPLIED, TODAY, TULSA, counts, load, seconds, seconds_by, send
from tests.sample import OFFICE

pytestmark = pytest.mark.usefixtures("account")

GROUPS = f"trunk_group,end_office,account,direction,routing\nalder,{OFFICE},A,,tandem\n0042,{OFFICE},,both,direct\n"
BARE = dict.fromkeys(SUPPLIED)


def asterisk(billsec=60, disposition="ANSWERED", code="", channel="SIP/101", out="SIP/alder", tail=',"17.1",""'):
    return (
        f'"{code}","4055550101","{TULSA}","hq","""Desk, east"" <101>","{channel}-0000002a","{out}-0000002b","Dial",'
        f'"SIP/x,30","2026-03-02 09:00:00","","2026-03-02 09:09:00",540,{billsec},"{disposition}","BILLING"{tail}\n'
    )


def freeswitch(answer, billsec, cause):
    return (
        f'"Desk","4055550101","{TULSA}","default","2026-03-02 09:00:00","{answer}","2026-03-02 09:09:00","540",'
        f'"{billsec}","{cause}","u1","","A","PCMU","PCMU"\n'
    )


def emi(record_id="110101", to=TULSA, time="0001305", way="1", lrn="0" * 10, group="0000"):
    fields = {1: record_id, 7: "260302", 15: "4055550101", 30: to, 40: way, 41: group, 46: "0111", 51: "1"}
    line = "0" * 210
    for first, value in (fields | {55: "235959", 61: time, 172: lrn}).items():
        line = line[: first - 1] + value + line[first - 1 + len(value) :]
    return line + "\n"


def test_asterisk_bills_the_answered_rows_whatever_their_id_and_number_of_columns():
    log = asterisk(tail="") + asterisk(5) + asterisk(25, "NO ANSWER") + asterisk(7, tail=',"17.1","","","17.1",3')
    upload = send(log + asterisk(5, out="SIP/other") + asterisk(5), layout="asterisk", constants=SUPPLIED)
    assert (counts(upload), seconds()) == ((5, 1, 0, 0), 77)
    assert upload.summary.startswith("6 rows, 4 answered, 77 seconds, 1.28 minutes")


def test_an_account_given_for_the_file_overrules_the_switchs_account_code():
    send(asterisk(code="sales"), layout="asterisk", constants=SUPPLIED)
    assert seconds_by("ban") == {"A": 60}


def test_a_record_cut_off_inside_quotes_is_noticed_and_spoils_no_other():
    log = asterisk(1) + asterisk(20)[:70] + "\n" + asterisk(300) + asterisk(4000)[:-12]
    upload = send(log, layout="asterisk", constants=SUPPLIED)
    assert (counts(upload), seconds()) == ((2, 0, 2, 0), 301)
    assert "Row 2: a quote is not closed" in upload.summary


def test_a_log_may_mix_encodings_and_have_a_hole_from_a_crash():
    names = asterisk(1).replace("Desk", "José").encode() + asterisk(20).replace("Desk", "José").encode("cp1252")
    filler = "".join(asterisk(0, tail=f',"{n}"') for n in range(30)).encode()
    holes = "\0" * 40 + asterisk(300) + asterisk(4000).replace("Desk", "\0\0")
    upload = send(names + filler + holes.encode(), layout="asterisk", constants=SUPPLIED)
    assert (counts(upload), seconds()) == ((33, 0, 1, 0), 321)


def test_a_log_in_another_order_is_refused_and_never_guessed():
    assert send(freeswitch("", 0, "X"), layout="asterisk", constants=SUPPLIED).status == "refused"
    assert send(asterisk(), "Master.csv").status == "refused"


def test_freeswitch_goes_by_the_answer_stamp_and_not_by_the_hangup_cause():
    log = freeswitch("2026-03-02 09:00:05", 60, "RECOVERY_ON_TIMER_EXPIRE") + freeswitch("", 9, "NORMAL_CLEARING")
    send(log, layout="FreeSWITCH", constants={name: SUPPLIED[name] for name in ("end_office", "direction", "routing")})
    assert seconds_by("ban", "jurisdiction") == {("A", "intrastate"): 60}


def test_emi_records_are_read_by_position_between_their_pack_header_and_trailer():
    records = emi() + emi(lrn=DALLAS, time="0120000", way="2") + emi("110105", time="0000011").rstrip() + "MODULE\n"
    upload = send(f"202401{'0' * 204}\n{records}202402\n", layout="emi", constants={"end_office": OFFICE})
    assert counts(upload) == (0, 0, 0, 3)
    assert seconds_by("cic", "through_date", "routing") == {("0111", "2026-03-02", "tandem"): 90.5 + 7200 + 1.1}
    assert set(UsageRow.objects.values_list("direction", "traffic", "call_sum__span", "queries")) == {
        ("originating", "regular", "OK", 0),
        ("terminating", "regular", "interstate", 0),
        ("originating", "8yy", "", 1),
    }


def test_faulty_emi_records_are_set_aside_and_can_be_sent_again():
    faulty = emi(time="0001705") + emi("010101") + emi()[:60] + "\n" + emi(time="0000020")[:100]
    options = {"layout": "emi", "constants": {"end_office": OFFICE}}
    upload = send(emi() + faulty, **options)
    assert counts(upload) == (0, 0, 4, 1)
    mended = b"".join(rejected_records(upload.call_file)).splitlines(keepends=True)[:2]
    assert counts(send(b"".join(mended).replace(b"0001705", b"0001105"), **options)) == (0, 0, 0, 1)
    assert seconds() == 90.5 + 70.5


def test_a_copy_of_a_layout_in_the_home_folder_changes_its_positions(settings, tmp_path):
    settings.SETTLEMENT_HOME = tmp_path
    (tmp_path / "layouts").mkdir()
    (tmp_path / "layouts/emi.yaml").write_text((SHIPPED / "emi.yaml").read_text().replace("routing: 51", "routing: 52"))
    send(emi(), layout="emi", constants={"end_office": OFFICE})
    assert seconds_by("routing") == {"direct": 90.5}


OWN = """columns: [when, a, b, tenths]
delimiter: "|"
fields: {start: when, calling: a, called: b, seconds: tenths}
start_format: "%d%m%Y%H%M%S"
duration: tenths
"""


def test_only_the_command_may_name_a_layout_by_its_path(tmp_path):
    (tmp_path / "own.yaml").write_text(OWN)
    (tmp_path / "log").write_text(f"02032026090000|4055550101|{TULSA}|605\n")
    options = Options(layout=str(tmp_path / "own.yaml"), constants=SUPPLIED)
    assert Loader(today=TODAY, channel=Upload.Channel.PAGE).load(tmp_path / "log", options).status == "refused"
    Loader(today=TODAY).load(tmp_path / "log", options)
    assert seconds_by("through_date") == {"2026-03-02": 60.5}


@pytest.mark.parametrize(
    "text", ["", "[", OWN.replace("calling: a", "calling: z"), OWN + "skip: '('", OWN.replace("tenths\n", "eons\n")]
)
def test_a_faulty_layout_is_refused_with_the_cause(tmp_path, text):
    (tmp_path / "own.yaml").write_text(text)
    assert "cannot be used" in send("x", layout=str(tmp_path / "own.yaml")).summary


def test_a_source_profile_reads_a_suppliers_own_names_words_and_zone():
    SourceProfile.objects.create(
        name="Bureau",
        kind="calls",
        columns=[
            ["Seized", "start"],
            ["Len", "seconds"],
            ["Aparty", "calling"],
            ["Bparty", "called"],
            ["W", "direction"],
        ],
        values={"direction": {"OUT": "originating"}},
        constants={"account": "A", "end_office": OFFICE, "routing": "direct"},
        timezone="UTC",
    )
    upload = send(f"Seized,Len,Aparty,Bparty,W\n2026-03-03 01:00:00,60,4055550101,{TULSA},out\n,5,,{TULSA},out\n")
    mended = b"".join(rejected_records(upload.call_file)).replace(b",,5", b",2026-03-03 02:00:00,5")
    send(mended)
    assert seconds_by("through_date", "direction") == {("2026-03-02", "originating"): 65}


def test_a_source_profile_reads_fixed_width_records():
    positions = {"t": [1, 14], "a": [15, 24], "b": [25, 34], "s": [35, 39]}
    columns = [["t", "start"], ["a", "calling"], ["b", "called"], ["s", "seconds"]]
    SourceProfile.objects.create(
        name="Tape", kind="calls", columns=columns, positions=positions, has_header=False, constants=SUPPLIED
    )
    send(f"202603020900004055550101{TULSA}   75\n", profile="Tape")
    assert seconds_by("jurisdiction") == {"intrastate": 75}


def test_the_table_of_trunk_groups_fills_in_only_what_a_record_leaves_out():
    assert send(GROUPS).kind == "trunk_groups"
    load(BARE | {"trunk_group": "Alder", "direction": "T"}, {"trunk_group": "alder", "seconds": 5})
    assert seconds_by("ban", "end_office", "direction", "routing") == {
        ("A", OFFICE, "terminating", "tandem"): 60,
        ("A", OFFICE, "originating", "direct"): 5,
    }


def test_asterisks_channels_name_the_trunk_group_and_the_direction():
    send(GROUPS)
    log = asterisk() + asterisk(5, channel="PJSIP/alder", out="SIP/101") + asterisk(9, out="SIP/102")
    assert counts(send(log, layout="asterisk")) == (2, 0, 1, 0)
    assert seconds_by("trunk_group", "direction") == {("ALDER", "originating"): 60, ("ALDER", "terminating"): 5}


def test_a_file_loads_its_remaining_calls_once_their_trunk_group_is_on_file():
    send(GROUPS)
    calls = [BARE | {"trunk_group": group, "direction": "O"} for group in ("alder", "birch")]
    first = load(*calls)
    assert 'does not give one for "BIRCH"' in first.summary
    send(GROUPS.replace("alder", "birch"))
    assert (counts(load(*calls)), seconds()) == ((1, 1, 0, 0), 120)


def test_a_change_to_a_trunk_group_does_not_make_old_calls_new():
    send(GROUPS)
    call = BARE | {"trunk_group": "alder", "direction": "O"}
    load(call)
    TrunkGroup.objects.update(routing="direct")
    assert "Withdraw" in load(call, call | {"call_id": 2}, replace=True).summary
    assert counts(load(call, call | {"call_id": 2})) == (1, 1, 0, 0)


def test_a_pri_channel_is_of_its_spans_trunk_group():
    send(GROUPS.replace("alder", "i1"))
    log = asterisk(out=f"DAHDI/i1/{TULSA}") + asterisk(5, channel="DAHDI/i1/", out="SIP/101")
    log += asterisk(7, out=f"DAHDI/i12/{TULSA}") + asterisk(9, out="SIP/i1-east")
    assert counts(send(log, layout="asterisk")) == (2, 0, 2, 0)
    assert seconds_by("trunk_group", "direction") == {("I1", "originating"): 60, ("I1", "terminating"): 5}
