from pathlib import Path

import pytest
from django.core.management import call_command

from accounts.models import Account, Upload
from recordkeeping.errors import Refusal
from tests import sample
from tests.intake.sending import report, standing_minutes

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def files(db, tmp_path, monkeypatch):
    sample.tariffs()
    monkeypatch.chdir(tmp_path)
    Path("accounts.csv").write_text("account,carrier,tariff,bill_day,start\nA,Alder,COX-OK-2,1,2026-03-01\n")
    Path("factors.csv").write_text("factor,percent,received\nPIU,40,2026-03-01\n")
    Path("march.csv").write_text(report("A,2026-03-10,100"))
    Path("bad.csv").write_text(report("A,2026-03-11,lots"))


def test_a_refused_file_does_not_stop_the_others(capsys):
    with pytest.raises(Refusal, match=r"Nothing was loaded from bad\.csv"):
        call_command("load", "--faulty", "out", "accounts.csv", "bad.csv", "march.csv")
    out, errors = capsys.readouterr()
    assert "march.csv (usage): 1 row, 6,000 seconds, 100 minutes." in out
    assert 'Row 2, minutes "lots": is not a number.' in errors
    assert Path("out/bad.csv.faulty.xlsx").exists()


def test_in_a_dry_run_each_file_sees_those_before_it(capsys):
    call_command("load", "--dry-run", "--set", "account=A", "accounts.csv", "factors.csv")
    assert "factors.csv (factors): 1 row, 1 added." in capsys.readouterr().out
    assert not (Account.objects.exists() or Upload.objects.exists())


def test_a_misspelled_file_name_stops_the_command_before_it_loads_anything():
    with pytest.raises(Refusal, match=r"marhc\.csv: there is no such file"):
        call_command("load", "accounts.csv", "marhc.csv")
    assert not Account.objects.exists()


def test_a_file_is_withdrawn_by_its_name_or_its_number():
    call_command("load", "march.csv")
    Path("march.csv").write_text(report("A,2026-03-12,7"))
    call_command("load", "march.csv")
    with pytest.raises(Refusal, match="Several files"):
        call_command("withdraw", "march.csv")
    call_command("withdraw", str(Upload.objects.earliest("pk").pk))
    assert standing_minutes() == [7]
    call_command("withdraw", "march.csv")
    assert standing_minutes() == []


def test_template_lists_a_kinds_columns_or_writes_its_workbook(capsys):
    call_command("template", "usage")
    assert "originating or terminating (required)" in capsys.readouterr().out
    call_command("template", "usage", "--out", "blank")
    with pytest.raises(Refusal):
        call_command("load", "blank/usage-template.xlsx")
    assert "no rows" in capsys.readouterr().err
