"""Zones, routes, mirrors and local traffic are prices too. The tariffs are invented.

Of 100,000 minutes, 10,000 are interstate, at $0.002 to switch, $0.004 for ten miles and $0.002 for two terminations.
18,000 are intrastate, at $0.03 and the interstate switching rate. 72,000 are local, at $0.008. That is $1,232.00.
"""

import json

import pytest

from settlement.ledger.models import Invoice
from tests.commands import run

pytestmark = pytest.mark.django_db
OFFICE = "AAAAKSXADS0"
RATES = "tariff,element,unit,zone,over_miles,to_miles,rate,effective\n"
ROUTES = "end_office,segment,miles,billing_percent\n"
FACTORS = "account,factor,percent,received\n"
USAGE = f"account,month,end_office,direction,routing,minutes\nA,2026-03,{OFFICE},terminating,tandem,"
FILES = (
    RATES + "FCC,Switching,minute,North,,,0.002,2026-01-01\nFCC,Switching,minute,South,,,0.012,2026-01-01\n"
    "FCC,Facility,minute_mile,,,8,0.0005,2026-01-01\nFCC,Facility,minute_mile,,8,,0.0004,2026-01-01\n"
    "FCC,Termination,minute_termination,,,,0.001,2026-01-01\nAGREED,Local,minute,,,,0.008,2026-01-01\n"
    "STATE,Access,minute,,,,0.03,2026-01-01\nSTATE,Switching,minute,,,,interstate: Switching,2026-01-01",
    f"end_office,zone\n{OFFICE},North",
    f"{ROUTES}{OFFICE},remote,10,100",
    "account,carrier,tariff,interstate_tariff,local_tariff,state,bill_day,start\nA,Alder,STATE,FCC,AGREED,KS,1,2026-03-01",
    f"{FACTORS}A,PIU,10,2026-01-10\nA,PLU,80,2026-01-10",
    f"{USAGE}100000",
)
CHANGES = {
    "zone": (f"end_office,zone\n{OFFICE},South", 280),  # 28,000 at $0.01 more.
    "band": (f"{ROUTES}{OFFICE},remote,5,100", -15),  # Five miles at $0.0005.
    "segment": (f"{ROUTES}{OFFICE},remote,10,100\n{OFFICE},host,20,50", 50),  # Ten more miles, and one termination.
    "office's rate": (f"{RATES}FCC,Switching,minute,{OFFICE},,,0.001,2026-03-01", -28),
    "mirrored rate": (f"{RATES}FCC,Switching,minute,North,,,0.003,2026-03-01", 28),
    "local rate": (f"{RATES}AGREED,Local,minute,,,,0.007,2026-03-01", -72),
    "PLU": (f"{FACTORS}A,PLU,50,2026-02-10", 648),  # 27,000 go from $0.008 to $0.032.
}


@pytest.mark.parametrize("with_late_usage", [False, True])
@pytest.mark.parametrize(("change", "difference"), CHANGES.values(), ids=CHANGES)
def test_a_change_is_named_and_put_right(change, difference, with_late_usage, tmp_path):
    def load(text, *options):
        (path := tmp_path / "facts.csv").write_text(text)
        result = run("load", path, *options)
        assert result.status == 0, result.text
        return result.text

    for text in FILES:
        load(text)
    run("bill", "--date", "2026-04-01")
    assert Invoice.objects.get().total == 1232

    assert "Invoice 000001 (A) is out of date" in load(change, "--replace")
    if with_late_usage:
        load(f"{USAGE}50000", "--add")
        run("bill", "--date", "2026-05-01")
    accepted = json.loads(run("adjust", "--accept", "--format", "json").out)
    assert [each["difference"] for each in accepted] == [f"{difference}.00"]
    run("bill", "--date", "2026-06-01")
    halves = 3 if with_late_usage else 2
    assert 2 * sum(each.total for each in Invoice.objects.all()) == halves * (1232 + difference)
    assert run("reconcile").status == 0
