"""What an earlier version stored opens whole. `releases/` has a backup that each schema's own code made of an invented
site, with the invoices that it printed."""

import json
import sqlite3
from pathlib import Path
from zipfile import ZipFile

import psycopg
import pytest

from tests.sites import Site

pytestmark = pytest.mark.standalone

FIRST = Path(__file__).parent / "releases" / "first-schema.zip"
MANIFEST = "settlement-backup.json"


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_first_schemas_records_are_migrated_whole_and_billing_goes_on(database, postgresql, tmp_path):
    url = postgresql.new_database() if database == "postgresql" else ""
    site = Site(tmp_path / "home", **({"DATABASE_URL": url} if url else {}))
    site.run("restore", FIRST)
    assert site.invoices() == json.loads(FIRST.with_suffix(".json").read_text())

    # T1 took a closed plan when that was only pointed out. It can still be billed and stopped.
    (tmp_path / "stop.csv").write_text("account,plan,start,stop\nT1,network-plus,2026-03-05,2026-05-01\n")
    (tmp_path / "toll.csv").write_text("account,start,seconds,service\nT1,2026-04-10 09:00:00,1200,outbound\n")
    (tmp_path / "paid.csv").write_text("account,received,amount,reference\nT1,2026-04-10,2.20,1001\n")
    site.run("load", *(tmp_path / name for name in ("stop.csv", "toll.csv", "paid.csv")))
    site.run("bill", "--date", "2026-05-01", "--account", "T1")
    assert [(each["number"], each["total"]) for each in site.invoices()][2:] == [("000003", "4.40")]  # 20 x 0.22

    connection = psycopg.connect(url) if url else sqlite3.connect(site.home / "settlement.sqlite3")
    with pytest.raises((psycopg.Error, sqlite3.Error), match="never changes"):
        connection.execute("DELETE FROM ledger_invoice")
    connection.close()


def test_a_later_versions_backup_is_refused(tmp_path):
    with ZipFile(FIRST) as archive, ZipFile(tmp_path / "later.zip", "w") as later:
        more = {"version": "99.0", "migrations": {"accounts": "0099_later"}, "checksums": {}}
        later.writestr(MANIFEST, json.dumps(json.loads(archive.read(MANIFEST)) | more))

    assert "Upgrade, and then restore it" in Site(tmp_path).run("restore", tmp_path / "later.zip", status=1).stderr
