"""March has 100,000 intrastate minutes with a PVU of 25: 75,000 at $0.023582 and 25,000 at $0.004."""

import json

import pytest

from accounts.models import Factor, Upload
from tariffs.models import Rate
from tests import sample
from tests.commands import run

pytestmark = pytest.mark.django_db

RATES = "tariff,element,unit,jurisdiction,direction,routing,traffic,rate,effective\n"
SWITCHING = "COX-OK-2,Direct Access Switching,minute,intrastate,originating,direct,regular"


@pytest.fixture
def simulate(tmp_path):
    account = sample.account(contract="2025-01-01")
    sample.factor("PVU-DEFAULT", 25)
    sample.usage(account, 100_000, jurisdiction="intrastate")
    sample.usage(account, 100_000, "2026-04-10", jurisdiction="intrastate")
    sample.bill("2026-05-01")

    def with_file(text, *options):
        (tmp_path / "proposal.csv").write_text(text)
        files = [tmp_path / "proposal.csv"] if text else []
        return run("simulate", *files, "--through", "2026-04-01", "--format", "json", *options)

    return with_file


@pytest.mark.parametrize(
    ("text", "options", "difference"),
    [
        (f"{RATES}{SWITCHING},0.01,2026-01-01", [], "-1018.65"),
        (f"{RATES}{SWITCHING},0.01,2021-07-01", [], "-1018.65"),
        (f"{RATES}{SWITCHING},0.01,2026-04-01", [], "0.00"),
        ("account,factor,percent,received\nA,PVU,100,2026-02-01", [], "-1468.65"),
        # 20% off both rates, of which the VoIP minutes get $0.0008.
        ("carrier,month,amount\nAlder,2026-02,1800000", [], "-373.73"),
        ("", ["--cut", "cox-ok-2=100%"], "-1768.65"),
        ("", ["--cut", "INVENTED-FCC=50"], "-50.00"),
    ],
)
def test_a_proposal_gives_the_difference_and_stores_nothing(simulate, text, options, difference):
    before = [list(model.objects.values()) for model in (Rate, Factor, Upload)]
    data = json.loads(simulate(text, *options).out)
    assert (data["billed"], data["difference"]) == ("1868.65", difference)
    assert [each["difference"] for each in data["carriers"]] == [difference]
    assert [list(model.objects.values()) for model in (Rate, Factor, Upload)] == before


def test_a_bill_that_the_proposal_would_hold_is_named_and_left_out(simulate):
    result = simulate("account,factor,percent,received\nA,PVU-C,40,2026-02-01")
    assert (result.status, json.loads(result.out)["billed"]) == (1, "0.00")
    assert "000001 is left out" in result.err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"{RATES}{SWITCHING},lots,2026-01-01", [], "lots"),
        ("account,received,amount,reference\nA,2026-04-05,10,1", [], "a file of payments"),
        ("", ["--cut", "NOWHERE=5"], "no tariff NOWHERE"),
        ("", [], "Give a file"),
    ],
)
def test_a_bad_proposal_is_refused(simulate, text, options, message):
    result = simulate(text, *options)
    assert result.status == 1
    assert message in result.err
