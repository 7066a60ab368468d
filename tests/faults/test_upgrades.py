"""What an earlier version stored opens whole. `releases/` has the backups and homes that each release's own code made
of an invented site, with the invoices that it printed."""

import json
import sqlite3
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import psycopg
import pytest
from pypdf import PdfReader

from tariffs.engine.money import dollars
from tests.sites import Site

pytestmark = pytest.mark.standalone

RELEASES = Path(__file__).parent / "releases"
FIRST = RELEASES / "first-schema.zip"
MANIFEST = "settlement-backup.json"


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_the_first_schemas_records_are_migrated_whole_and_billing_goes_on(database, postgresql, tmp_path):
    url = postgresql.new_database() if database == "postgresql" else ""
    site = Site(tmp_path / "home", **({"DATABASE_URL": url} if url else {}))
    # A site that has today's tables goes back to the backup's. One that has none starts with those.
    if url:
        site.run("init")
    site.run("restore", FIRST)
    before = json.loads(FIRST.with_suffix(".json").read_text())
    assert as_in(before, site.invoices()) == before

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


@pytest.mark.parametrize("kept_as", ["home", "backup"])
def test_an_untidy_history_is_upgraded_with_no_invoice_changed_and_none_out_of_date_without_cause(
    kept_as, postgresql, tmp_path
):
    """Commit 5de5e0f made it. LATE had late and replaced usage, with a discount and taxes. MOVED and REBILL were given
    another tariff, and REBILL was rebilled under it. NOTE had a credit note, and then a correction. RATE's 100,000
    minutes were cut by $0.001 after they were billed. TWICE got $200 both by a dispute and by a correction."""
    site = Site(tmp_path / "home", **({"DATABASE_URL": postgresql.new_database()} if kept_as == "backup" else {}))
    if kept_as == "home":
        with ZipFile(RELEASES / "first-release-home.zip") as archive:
            archive.extractall(site.home)
    said = site.run(*(["init"] if kept_as == "home" else ["restore", RELEASES / "first-release-backup.zip"])).stdout
    before = json.loads((RELEASES / "first-release.json").read_text())
    assert as_in(before, site.invoices()) == before
    site.run("invoices", "--format", "pdf", "--out", tmp_path / "pdf")
    for invoice, path in zip(before, sorted((tmp_path / "pdf").iterdir()), strict=True):
        assert f"Total {dollars(Decimal(invoice['total']))}" in " ".join(
            PdfReader(path).pages[0].extract_text().split()
        )

    found = json.loads(site.run("adjust", "--format", "json").stdout)
    assert [(each["account"], each["difference"]) for each in found] == [("RATE", "-100.00"), ("TWICE", "200.00")]
    assert "(RATE) is out of date by -$100.00" in said
    assert "Nothing is due" in site.run("bill", "--date", "2026-07-01").stdout

    site.run("adjust", "--accept")
    site.run("withdraw", "late.csv")
    site.run("bill", "--date", "2026-07-01")
    later = {each["account"]: each for each in site.invoices()[len(before) :]}
    assert (later.pop("RATE")["total"], later.pop("TWICE")["total"], list(later)) == ("-100.00", "200.00", ["LATE"])
    site.run("reconcile")


def as_in(shape, value):
    """Without the fields that later versions have added."""
    if isinstance(shape, dict):
        return {name: as_in(each, value[name]) for name, each in shape.items()}
    return [as_in(*pair) for pair in zip(shape, value, strict=True)] if isinstance(shape, list) else value


def test_a_later_versions_backup_is_refused(tmp_path):
    with ZipFile(FIRST) as archive, ZipFile(tmp_path / "later.zip", "w") as later:
        more = {"version": "99.0", "migrations": {"accounts": "0099_later"}, "checksums": {}}
        later.writestr(MANIFEST, json.dumps(json.loads(archive.read(MANIFEST)) | more))

    assert "Upgrade, and then restore it" in Site(tmp_path).run("restore", tmp_path / "later.zip", status=1).stderr
