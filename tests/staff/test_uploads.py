from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from accounts.models import Upload
from settlement.intake import loading
from settlement.intake.models import SourceProfile
from settlement.jobs import tasks, uploads
from settlement.usage.models import UsageRow
from tests import sample
from tests.intake.sending import loaded, report, send, standing_minutes
from tests.people import client_of, staff

pytestmark = pytest.mark.django_db

MARCH = report("A,2026-03-10,100")


@pytest.fixture
def clerk(db, settings, tmp_path):
    settings.SETTLEMENT_HOME = tmp_path
    sample.account()
    return client_of(staff())


def upload(client, content, name="march.csv", **options):
    return client.post(
        "/admin/upload/", {"file": SimpleUploadedFile(name, content.encode()), **options}, follow=True
    ).text


def press(client, step):
    return client.post(
        reverse("admin:upload_next", args=[Upload.objects.latest("pk").pk]), {"step": step}, follow=True
    ).text


def test_a_file_is_checked_first_and_loaded_once_on_request(clerk):
    assert "1 row, 6,000 seconds, 100 minutes." in upload(clerk, MARCH)
    assert standing_minutes() == []
    press(clerk, "load")
    assert "is not waiting to be loaded" in press(clerk, "load")
    assert (standing_minutes(), Upload.objects.get().sent_by) == ([100], "billing-user")


@pytest.mark.parametrize(("choice", "minutes"), [("replace", [20]), ("add", [20, 100])])
def test_an_overlap_asks_replace_or_add(clerk, choice, minutes):
    loaded(MARCH)
    assert "Replace the earlier rows" in upload(clerk, report("A,2026-03-10,20"))
    assert "Load it" in press(clerk, choice)
    assert standing_minutes() == [100]
    press(clerk, "load")
    assert standing_minutes() == minutes


def test_what_was_loaded_between_the_check_and_the_load_is_noticed(clerk):
    upload(clerk, MARCH)
    checked = Upload.objects.get()
    loaded(report("A,2026-03-10,20"))
    uploads.load(checked)
    assert (Upload.objects.get(pk=checked.pk).status, standing_minutes()) == ("refused", [20])


def test_problems_and_names_are_shown_as_text(clerk):
    page = upload(clerk, report("A,2026-03-10,<b>lots</b>"), "<i>x.csv")
    assert "&lt;b&gt;lots&lt;/b&gt;" in page
    assert "<b>lots" not in page
    assert "<i>x" not in page


def test_a_viewer_can_read_an_upload_but_not_load_it(clerk):
    upload(clerk, MARCH)
    viewer, pk = client_of(staff("viewer")), Upload.objects.get().pk
    assert b"".join(viewer.get(reverse("admin:accounts_upload_original", args=[pk]))) == MARCH.encode()
    assert viewer.post(reverse("admin:upload_next", args=[pk]), {"step": "load"}).status_code == 403


def test_staff_cannot_load_a_carriers_refused_file_in_its_name(clerk):
    send(MARCH, carrier=sample.account("B", "Birch").carrier)
    assert "cannot be checked again" in press(clerk, "check")


def test_a_large_file_goes_to_a_worker_and_can_be_started_again_if_that_dies(clerk, monkeypatch):
    sent = []
    monkeypatch.setattr(uploads, "SMALL_BYTES", 0)
    monkeypatch.setattr(uploads, "in_background", lambda read: sent.extend(read.args))
    assert "<progress" in upload(clerk, MARCH)
    uploads._store().clear()
    Upload.objects.update(received_at=timezone.now() - timedelta(hours=1))
    assert "<progress" in press(clerk, "check")
    for upload_id in sent:
        tasks.read_upload(upload_id)
    assert (len(sent), Upload.objects.get().status) == (2, "checked")


def test_a_fault_while_reading_is_reported_on_the_page(clerk, monkeypatch):
    monkeypatch.setattr(loading, "_take", lambda *_: 1 / 0)
    assert "nothing was loaded. The log has the details." in upload(clerk, MARCH)


def test_a_fixed_width_file_is_mapped_by_its_positions(clerk):
    upload(clerk, "A   20260310  0042\n", "switch.txt")
    url = reverse("admin:upload_map", args=[Upload.objects.get().pk]) + "?kind=usage&positions=1-4,5-12,13-18"
    mapping = {"name": "Switch", "column_0": "account", "column_1": "date", "column_2": "minutes", "save": ""}
    assert "Map a heading to end_office" in clerk.post(url, mapping).text
    clerk.post(url, mapping | {"constants": f"CLLI={sample.OFFICE}\ndirection=O\nrouting=direct"})
    press(clerk, "load")
    assert UsageRow.objects.get().milliseconds == 42 * 60_000
    assert (
        "(13-18)" in clerk.get(reverse("admin:intake_sourceprofile_change", args=[SourceProfile.objects.get().pk])).text
    )
