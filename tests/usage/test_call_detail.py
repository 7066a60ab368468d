from datetime import date, timedelta

import boto3
import pytest
from django.core.files.storage import default_storage
from django.utils import timezone
from moto import mock_aws

from accounts.models import Upload
from settlement.intake.calls import loading
from settlement.jobs.nightly import call_detail
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import calls_behind, rejected_records
from settlement.usage.call_store import stored_names
from settlement.usage.models import CallFile, CallPart, UsageRow
from settlement.usage.operations.calls import remove_leftovers, remove_old_detail
from tests import sample
from tests.call_records import counts, load, seconds

JUNE = date(2026, 6, 1)


@pytest.fixture(autouse=True)
def _account(db):
    sample.account("A")
    sample.factor("PVU-DEFAULT", 0)


@pytest.fixture(params=["folder", "S3"])
def any_store(request, settings):
    if request.param == "folder":
        yield
        return
    keys = {"access_key": "invented", "secret_key": "invented", "region_name": "us-east-1"}
    with mock_aws():
        boto3.client("s3", region_name="us-east-1").create_bucket(Bucket="calls")
        bucket = {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": {"bucket_name": "calls", **keys}}
        settings.STORAGES = settings.STORAGES | {"default": bucket}
        yield


def test_detail_is_stored_compared_and_read_back(any_store):
    assert b"row 4" in b"".join(rejected_records(load({}, {"call_id": 2}, {"seconds": "x"}).call_file))
    assert counts(load({"call_id": 2}, {"call_id": 3})) == (1, 1, 0, 0)
    sample.bill("2026-04-01")
    assert b"".join(calls_behind(InvoiceLine.objects.get())).count(b"\ncall,") == 3


def test_a_load_that_dies_after_storing_its_detail_leaves_nothing_that_counts(any_store, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(loading, "_notes", lambda *_: 1 / 0)
        load({})
    assert (UsageRow.objects.count(), CallFile.objects.count(), len(list(stored_names()))) == (0, 0, 1)
    assert counts(load({})) == (1, 0, 0, 0)
    assert remove_leftovers(timezone.now()) == 0
    assert remove_leftovers(timezone.now() + timedelta(days=2)) == 1
    assert list(stored_names()) == [str(CallPart.objects.get())]


def test_detail_is_kept_for_good_unless_a_period_is_set():
    load({})
    sample.bill("2026-04-01")
    assert remove_old_detail(date(2099, 1, 1)) == 0


def test_detail_goes_once_it_is_billed_and_old_enough_and_the_sums_stay(settings, django_capture_on_commit_callbacks):
    settings.SETTLEMENT_CALL_RETENTION_DAYS = 30
    upload = load({}, {"seconds": "x"})
    load({"start": "2026-05-20 09:00:00"})
    assert remove_old_detail(JUNE) == 0
    sample.bill("2026-06-01")
    assert remove_old_detail(date(2026, 4, 1)) == 0
    with django_capture_on_commit_callbacks(execute=True):
        assert call_detail.tidy(JUNE).startswith("Removed the detail of 1 ")
    assert (seconds(), len(list(stored_names()))) == (120, 1)
    assert not default_storage.exists(upload.file.name)
    assert not Upload.objects.get(pk=upload.pk).file
    assert b"\ndaily sum," in b"".join(calls_behind(InvoiceLine.objects.first()))


def test_a_refused_file_goes_once_it_was_sent_long_enough_ago(settings):
    settings.SETTLEMENT_CALL_RETENTION_DAYS = 30
    upload = load({"seconds": "x"})
    for days, kept in ((29, True), (32, False)):
        remove_old_detail(upload.received_at.date() + timedelta(days))
        assert bool(Upload.objects.get().file) == kept


def test_a_call_that_can_no_longer_be_compared_is_set_aside_until_the_sender_vouches_for_it(settings):
    settings.SETTLEMENT_CALL_RETENTION_DAYS = 30
    load({})
    sample.bill("2026-04-01")
    remove_old_detail(JUNE)
    assert counts(load({}, {"start": "2026-03-05 09:00:00"})) == (1, 0, 1, 0)
    assert counts(load({"call_id": 2}, add=True)) == (1, 0, 0, 0)
