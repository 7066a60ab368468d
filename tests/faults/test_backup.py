"""A backup restores to either database, and to a folder or a bucket."""

import os
import sqlite3
from zipfile import ZipFile

import boto3
import psycopg
import pytest
from moto.server import ThreadedMotoServer

from tests.faults.plant import FILES, USAGE, Plant
from tests.servers import free_port
from tests.sites import Site, printed

pytestmark = pytest.mark.standalone

APRIL = USAGE + "A1,2026-04-10,OKCYOKCEDS0,originating,direct,interstate,1000\n"


@pytest.fixture(scope="module")
def original(postgresql, loaded, tmp_path_factory):
    """A billed site on PostgreSQL, with a backup that was taken while another bill was half issued."""
    with Plant(tmp_path_factory.mktemp("original"), postgresql, loaded) as plant:
        plant.run("bill", "--date", "2026-04-01", "--account", "A1", "--account", "A2")
        plant.backed_up, plant.archive = plant.invoices(), plant.home / "backup.zip"
        with plant.snag("A3"):
            run = plant.start_billing()
            plant.wait_for_stalls()
            plant.run("backup", plant.archive)
        plant.finish(run)
        yield plant


def stored(site):
    folder = site.home / "files"
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_backup_goes_to_sqlite_and_back_with_identical_invoices_and_billing_goes_on(original, postgresql, tmp_path):
    small = Site(tmp_path / "small")
    small.run("restore", original.archive)
    assert small.invoices() == original.backed_up
    small.run("backup", tmp_path / "again.zip")
    large = Site(tmp_path / "large", DATABASE_URL=postgresql.new_database())
    large.run("restore", tmp_path / "again.zip")
    for site in small, large:
        site.run("bill", "--date", "2026-04-01")
        assert site.invoices() == original.invoices()
        assert stored(site) == stored(original) != {}
    with pytest.raises(sqlite3.IntegrityError, match="never changes"):
        sqlite3.connect(small.home / "settlement.sqlite3").execute("DELETE FROM ledger_invoice")
    with psycopg.connect(large.env["DATABASE_URL"]) as connection, pytest.raises(psycopg.Error, match="never changes"):
        connection.execute("UPDATE ledger_invoice SET ban = ''")


def test_a_site_with_records_and_an_existing_file_are_never_overwritten(original):
    assert "has records" in original.run("restore", original.archive, status=1).stderr
    assert "never overwrites" in original.run("backup", original.archive, status=1).stderr
    assert len(original.invoices()) == 6


def test_a_backup_has_the_sites_layouts_and_outlasts_a_removed_file_and_holds_off_the_nights_tidying(small, tmp_path):
    (small.home / "layouts").mkdir()
    (small.home / "layouts/ours.yaml").write_text("columns: [a]")
    # The backup stalls on this pipe, with the list of files made and the uploads still to copy.
    os.mkfifo(small.home / "files/pipe")
    removed, *others = small.home.glob("files/uploads/*/*/*")
    backup = small.start("backup", tmp_path / "backup.zip")
    with (small.home / "files/pipe").open("wb"):
        removed.unlink()
        assert "a backup or another run is using the files" in small.run("nightly", "--date", "2026-03-15").stdout
    assert backup.wait(60) == 0 and f"{removed.name} was removed while the backup" in printed(backup), printed(backup)
    site = Site(tmp_path / "restored")
    site.run("restore", tmp_path / "backup.zip")
    assert (site.home / "layouts/ours.yaml").read_text() == "columns: [a]"
    assert {path.name for path in stored(site)} == {"pipe", *(path.name for path in others)}


def test_a_damaged_backup_is_refused(original, tmp_path):
    whole = original.archive.read_bytes()
    with ZipFile(original.archive) as archive:
        middle = archive.getinfo("tables/ledger_invoiceline.jsonl").header_offset + 120
    site = Site(tmp_path / "home")
    for damaged in whole[:-100], whole[:middle] + b"\0\0\0\0" + whole[middle + 4 :]:
        (tmp_path / "damaged.zip").write_bytes(damaged)
        assert "Nothing was restored" in site.run("restore", tmp_path / "damaged.zip", status=1).stderr


def test_a_backup_that_was_unpacked_and_packed_again_is_restored_only_if_it_is_whole(original, tmp_path):
    with ZipFile(original.archive) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = "tables/ledger_invoiceline.jsonl"
    first, *rows = members[name].splitlines(keepends=True)
    site = Site(tmp_path / "home")

    def restored(members, status=1):
        with ZipFile(tmp_path / "packed.zip", "w") as packed:
            for each, content in members.items():
                packed.writestr(each, content)
        return site.run("restore", tmp_path / "packed.zip", status=status).stderr

    assert "in a folder" in restored({f"backup/{each}": content for each, content in members.items()})
    assert "number of rows" in restored(members | {name: b"".join(rows)})
    for wrong in first[20:], b"[1]\n", rows[0]:
        assert "not as they were backed up" in restored(members | {name: b"".join([wrong, *rows])})
    restored({"files/": b"", "tables/": b""} | members, status=0)
    assert site.invoices() == original.backed_up


@pytest.fixture
def bucket():
    """A stand-in for S3 on loopback, and the settings that point at it."""
    server = ThreadedMotoServer("127.0.0.1", port := free_port(), verbose=False)
    server.start()
    variables = {
        "SETTLEMENT_S3_URL": "s3://bills/site",
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_ACCESS_KEY_ID": "invented",
        "AWS_SECRET_ACCESS_KEY": "invented",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    session = boto3.Session("invented", "invented", region_name="us-east-1")
    yield session.resource("s3", endpoint_url=variables["AWS_ENDPOINT_URL"]).create_bucket(Bucket="bills"), variables
    server.stop()


def test_a_site_keeps_its_files_and_its_inbox_in_a_bucket(original, bucket, tmp_path):
    bucket, variables = bucket
    site = Site(tmp_path / "home", SETTLEMENT_INBOX_QUIET_SECONDS="0", **variables)
    site.run("restore", original.archive)
    bucket.put_object(Key="site/inbox/april.csv", Body=APRIL)
    site.run("nightly", "--date", "2026-05-01")
    keys = [each.key for each in bucket.objects.all()]
    assert [key for key in keys if key.startswith("site/inbox/")] == ["site/inbox/done/april.csv"]
    assert sum(key.startswith("site/files/uploads/") for key in keys) == len(FILES) + 1
    invoices = site.invoices()
    assert [each["total"] for each in invoices if each["account"] == "A1"] == ["4.00", "4.00"]
    assert sum(key.endswith(".pdf") for key in keys) == len(invoices) - len(original.backed_up)
    assert stored(site) == {}
    site.run("backup", tmp_path / "bucket.zip")
    with ZipFile(tmp_path / "bucket.zip") as archive:
        files = {f"site/{name}" for name in archive.namelist() if name.startswith("files/")}
    assert files == {key for key in keys if key.startswith("site/files/")}
