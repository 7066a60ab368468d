import csv
import io
from collections import Counter
from decimal import Decimal

import pytest
from django.core.management import call_command

from recordkeeping.errors import Refusal
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import calls_behind, lines_with_calls
from tests import sample
from tests.call_records import DALLAS, TOLL_FREE, load


@pytest.fixture(autouse=True)
def account(db):
    sample.factor("PVU-DEFAULT", 20)
    made = sample.account("A")
    sample.factor("PIU", 25, account=made)
    return made


def rows(line):
    return list(csv.DictReader(io.StringIO(b"".join(calls_behind(line)).decode())))


def test_the_calls_behind_each_line_add_up_to_its_working(account):
    sample.account("B", "Birch")
    load(
        {"seconds": "600.25"},
        {"seconds": "600.25"},
        {"seconds": 40, "answered": "no"},
        {"called": DALLAS, "seconds": 301},
        {"calling": "", "seconds": 480},
        {"called": TOLL_FREE, "seconds": 240},
        {"called": TOLL_FREE, "answered": "no"},
        {"account": "B", "seconds": 7000},
        {"start": "2026-04-01 00:00:00", "seconds": 9000},
    )
    sample.usage(account, 3, "2026-03-20")
    sample.bill("2026-04-01")
    expected = {
        ("regular", "interstate"): {"interstate": 481, "unknown": 480},
        ("regular", "intrastate"): {"intrastate": Decimal("600.25"), "unknown": 480},
        ("regular", "intrastate_voip"): {"intrastate": Decimal("600.25"), "unknown": 480},
        ("8yy", "interstate"): {"unknown": 240},
        ("8yy", "intrastate"): {"unknown": 240},
    }
    lines = lines_with_calls(InvoiceLine.objects.filter(invoice__account=account))
    assert {(line.traffic, line.jurisdiction) for line in lines} == set(expected)
    for line in lines:
        found = Counter()
        for row in rows(line):
            found[row["jurisdiction"]] += Decimal(row["seconds"])
        assert found == expected[line.traffic, line.jurisdiction]
        if line.kind == "query":
            assert sum(int(row["queries"]) for row in rows(line)) == line.trace["queries"]["unknown"] == 2
        else:
            assert found == {name: Decimal(line.trace["seconds"][name]) for name in found}


def test_late_and_replaced_calls_are_behind_the_lines_that_bill_and_reverse_them():
    load({"call_id": "first", "called": DALLAS})
    sample.bill("2026-04-01")
    load({"call_id": "second", "called": DALLAS, "seconds": 600}, replace=True)
    sample.bill("2026-05-01")
    behind = [(line.quantity, [row["call_id"] for row in rows(line)]) for line in InvoiceLine.objects.all()]
    assert behind == [(1, ["first"]), (-1, ["first"]), (10, ["second"])]


def test_a_call_is_shown_in_local_time_and_its_text_stays_text():
    load({"call_id": "=1+1", "called": "011442079460000", "start": "2026-03-02T15:00:00Z"})
    sample.bill("2026-04-01")
    [row] = rows(InvoiceLine.objects.get())
    assert (row["call_id"], row["called"], row["start"]) == ("'=1+1", "'+442079460000", "2026-03-02T09:00:00-06:00")


def test_a_line_from_a_report_alone_has_no_calls(account):
    sample.usage(account, 3)
    sample.bill("2026-04-01")
    assert lines_with_calls(InvoiceLine.objects.all()) == []


def test_the_command_writes_a_lines_calls_and_a_files_rejects(capsys):
    upload = load({"called": DALLAS}, {"seconds": "x"})
    sample.bill("2026-04-01")
    call_command("calls", "000001", "1")
    assert DALLAS in capsys.readouterr().out
    call_command("calls", rejected=upload.pk)
    assert capsys.readouterr().out.startswith("rejected_because,")
    with pytest.raises(Refusal, match="no line 9"):
        call_command("calls", "1", "9")
