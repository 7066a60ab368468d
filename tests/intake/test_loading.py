import hashlib
import io
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.db import connection

from accounts.models import Account, Carrier, Factor, Upload
from recordkeeping.errors import Refusal
from recordkeeping.history import acting_as
from settlement.intake import downloads
from settlement.intake.kind import Options
from settlement.intake.kinds import all_kinds
from settlement.intake.loading import Loader, withdraw
from settlement.intake.profiles import save_profile
from settlement.intake.reader.files import unpack
from settlement.intake.reader.limits import MB, STAFF
from settlement.intake.reader.shapes import Profile
from settlement.intake.reader.sheet import find_sheet
from settlement.usage.models import UsageRow
from tests import sample
from tests.intake.saving import FORMATS, Percent
from tests.intake.sending import TODAY, loaded, refused, report, send, standing_minutes

pytestmark = pytest.mark.django_db

MARCH = report("A,2026-03-10,100")
CLEAN_AND_SAVED = {
    "usage": (
        "account,date,end_office,direction,routing,traffic,minutes\nA,2026-03-05,OKCYOKCEDS0,originating,tandem,8yy,1234.5\n",
        [
            ["Minutes of use"],
            ["MOU", "BAN", "Usage Date", "CLLI", "Dir", "Route", "Traffic", "Juris."],
            [1234.5, "A", date(2026, 3, 5), "okcyokceds0", "O", "T", "8XX", ""],
            [1234.5, "Total"],
        ],
    ),
    "factors": (
        "account,factor,percent,received\nA,PVU-C,40,2026-03-05\n",
        [["Acct", "Factor", "%", "Date Received"], ["A", "pvu c", Percent(0.4), "05-MAR-26"]],
    ),
    "accounts": (
        "account,carrier,tariff,bill_day,start,cic\nB,Café,COX-OK-2,1,2026-03-05,0288\n",
        [
            ["BAN", "Carrier Name", "Tariff", "Bill Day", "Start Date", "CIC"],
            ["B", "Café", "cox-ok-2", 1, 20260305, 288],
        ],
    ),
    "rates": (
        "tariff,element,unit,rate,effective\nX,Query,query,0.0002,2026-03-05\n",
        [["TARIFF", "Rate Element", "Unit", "Rate ($)", "Eff. Date"], ["X", "Query", "Per Query", "2E-04", "3/5/26"]],
    ),
    "purchases": (
        "carrier,month,amount\nAlder,2026-03,1250000\n",
        [["Carrier", "Month", "Amount"], ["Alder", "Mar 2026", "$1,250,000.00"]],
    ),
}


@pytest.fixture(autouse=True)
def account(db):
    return sample.account()


@pytest.mark.parametrize("kind", CLEAN_AND_SAVED)
def test_the_same_rows_saved_any_other_way_are_already_loaded(kind):
    clean, rows = CLEAN_AND_SAVED[kind]
    assert loaded(clean, "first.csv").kind == kind
    for name, save in FORMATS.items():
        again = send(save(rows), name)
        assert (name, again.status, "first.csv" in again.summary) == (name, "repeat", True), again.summary


def test_every_upload_is_kept_with_its_hash_sender_and_outcome():
    with acting_as("lee"):
        for content in (MARCH, MARCH, "nonsense"):
            send(content, "../odd\nname.csv")
    kept = list(Upload.objects.order_by("pk"))
    assert [(each.status, each.sent_by, each.name) for each in kept] == [
        (status, "lee", "odd_name.csv") for status in ("loaded", "repeat", "refused")
    ]
    assert [each.file.read() for each in kept] == [MARCH.encode(), MARCH.encode(), b"nonsense"]
    assert kept[0].sha256 == hashlib.sha256(MARCH.encode()).hexdigest()
    assert kept[0].file.name == kept[1].file.name


def test_a_storage_with_no_local_paths_serves_as_well(settings):
    settings.STORAGES = {**settings.STORAGES, "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    assert loaded(MARCH).rows == 1


def test_a_dry_run_reports_and_leaves_nothing(settings):
    upload = send(MARCH, dry_run=True)
    assert (upload.status, upload.summary.splitlines()[0]) == ("checked", "1 row, 6,000 seconds, 100 minutes.")
    assert not (Upload.objects.exists() or UsageRow.objects.exists() or settings.MEDIA_ROOT.exists())


def test_the_same_bytes_with_another_constant_are_other_content():
    lacking = report("2026-03-10,100", header="date,minutes")
    assert [send(lacking, constants={"account": ban}).status for ban in "ABA"] == ["loaded", "loaded", "repeat"]


def test_a_task_delivered_twice_loads_once():
    loader = Loader(today=TODAY)
    upload = loader.receive(ContentFile(MARCH.encode(), "march.csv"), Options(add=True))
    stale = Upload.objects.get(pk=upload.pk)
    assert [loader.load_received(each).status for each in (upload, stale)] == ["loaded", "loaded"]
    assert standing_minutes() == [100]


@pytest.mark.django_db(transaction=True)
def test_equal_files_that_arrive_at_once_load_once():
    together = Barrier(3)

    def arrive(name):
        together.wait()
        try:
            return send(MARCH, name, add=True).status
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(arrive, "abc")) == ["loaded", "repeat", "repeat"]
    assert standing_minutes() == [100]


def test_faults_in_values_and_in_names_are_listed_together_and_nothing_is_kept():
    rows = ["B,Birch,COX-OK-2,1,2026-03-01", "C,Cedar,COX-OK2,1,2026-03-01", "D,=1+1,COX-OK-2,32,2026-03-01"]
    upload = send("\n".join(["BAN,carrier,tariff,bill_day,start", *rows]))
    assert upload.summary.splitlines() == [
        'Row 3, tariff "COX-OK2": is not a tariff on file. Did you mean COX-OK-2?',
        'Row 4, bill_day "32": is more than 31.',
    ]
    assert (Account.objects.count(), Carrier.objects.count()) == (1, 1)
    sheet = openpyxl.load_workbook(io.BytesIO(downloads.faulty_rows(upload))).active
    assert [cell.value for cell in sheet[3]] == ["4", *rows[2].split(","), 'bill_day "32": is more than 31.']
    assert sheet["C3"].data_type == "s"


@pytest.mark.parametrize("kind", [name for name, kind in all_kinds().items() if kind.columns])
def test_a_blank_template_is_known_as_its_own_kind(kind, tmp_path):
    (path := tmp_path / "template").write_bytes(downloads.blank_template(all_kinds()[kind]))
    sheet = find_sheet(unpack(path, tmp_path, STAFF), list(all_kinds().values()))
    assert (sheet.shape.name, sheet.header.unused) == (kind, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "usag"}, "Did you mean usage"),
        ({"kind": "rates"}, "needs a column for element"),
        ({"profile": "Bureau"}, "no source profile"),
        ({"sheet": "March"}, "no sheet named"),
        ({"timezone": "America/Chicgo"}, "Did you mean America/Chicago"),
    ],
)
def test_a_wrong_option_is_explained(options, message):
    assert message in refused(MARCH, **options)


def test_a_spare_column_does_not_change_the_kind_but_a_missing_one_is_asked_for():
    assert loaded(report("7,A,2026-03-10,100", header="ID,account,date,minutes")).kind == "usage"
    calls = "account,date,time,seconds,called,end_office,direction,routing\n"
    assert "A file of calls needs a column for calling" in refused(calls)


def test_files_of_a_saved_profiles_shape_load_by_themselves_in_its_zone():
    columns = {"Cust": "account", "When": "date", "Qty": "minutes"}
    constants = {"end_office": sample.OFFICE, "direction": "O", "routing": "direct"}
    values = {"account": {"17": "A"}}
    save_profile(
        Profile(name="Bureau", kind="usage", columns=columns, values=values, constants=constants, timezone="UTC")
    )
    loaded("Cust,When,Qty\n17,2026-04-01 02:00,5\n")
    assert list(UsageRow.objects.values_list("account__ban", "through_date")) == [("A", date(2026, 3, 31))]


def test_only_a_loaded_file_of_some_kinds_can_be_withdrawn():
    with pytest.raises(Refusal, match="not loaded"):
        withdraw(send("nonsense"), TODAY)
    with pytest.raises(Refusal, match="cannot be withdrawn"):
        withdraw(loaded(CLEAN_AND_SAVED["accounts"][0]), TODAY)


def test_no_bytes_cause_a_crash_or_a_partial_load():
    chance, outcomes = random.Random(2), set()
    sound = [
        report("A,2026-03-10,100", "A,3/11/26,7.5", "B,2026-03,1"),
        *(each for each, _ in CLEAN_AND_SAVED.values()),
    ]
    noise = [b"", b",", b'"', b"\n", b"\r", b";", b"\0", b"\xff", b"-", b"9" * 12, b"e9", b".", b"%", b"\xc3\xa9"]
    for _ in range(150):
        content = bytearray(chance.choice(sound).encode())
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(content))
            content[place : place + chance.randint(0, 2)] = chance.choice(noise)
        before = [model.objects.count() for model in (Account, Carrier, Factor)]
        upload = send(bytes(content), add=True)
        outcomes.add(upload.status)
        assert upload.usage_rows.count() == (upload.rows if upload.kind == "usage" else 0)
        assert upload.status == "loaded" or before == [model.objects.count() for model in (Account, Carrier, Factor)]
    assert outcomes == {"loaded", "repeat", "refused"}


class TestFromACarrier:
    @pytest.fixture
    def alder(self, account):
        sample.account("B", "Birch")
        return account.carrier

    @pytest.mark.parametrize(
        ("content", "constants"),
        [
            ("account,factor,percent\nA,PIU,40\n", {}),
            ("account,factor,percent,received\nA,PIU,40,2026-01-01\n", {}),
            ("account,factor,percent\nA,PIU,40\n", {"Received Date": "2026-01-01"}),
        ],
    )
    def test_a_factor_is_received_when_it_comes(self, alder, content, constants):
        assert loaded(content, carrier=alder, constants=constants).carrier == alder
        assert Factor.objects.get().received_date == TODAY

    @pytest.mark.parametrize(
        ("row", "reason"),
        [
            ("B,PIU,40", "is not one of your accounts."),
            ("NONE,PIU,40", "is not one of your accounts."),
            (",PVU-P,40", "is blank."),
            ("A,PVU,40", "is not a carrier's to report"),
            ("A,PVU-DEFAULT,40", "is not a carrier's to report"),
        ],
    )
    def test_only_its_own_factors_are_taken(self, alder, row, reason):
        assert reason in refused(f"account,factor,percent\nA,PSU,10\n{row}\n", carrier=alder)
        assert not Factor.objects.exists()

    @pytest.mark.parametrize("options", [{}, {"kind": "usage"}, {"layout": "asterisk"}])
    def test_other_kinds_are_refused(self, alder, options):
        assert "A carrier may send" in refused(MARCH, carrier=alder, **options)

    def test_a_tariff_file_is_not_read(self, alder):
        assert "No row has headings" in refused("code: MINE\n", "mine.yaml", carrier=alder)

    def test_a_file_past_its_limit_is_recorded_but_not_kept(self, alder):
        upload = send(b"x" * (5 * MB + 1), carrier=alder)
        assert (upload.summary, bool(upload.file)) == ("The file is larger than the limit of 5 MB.", False)

    def test_what_it_sent_last_stands(self, alder):
        for percent in (40, 50, 40):
            loaded(f"account,factor,percent\nA,PIU,{percent}\n", carrier=alder)
        assert Factor.objects.order_by("pk").last().percent == 40
