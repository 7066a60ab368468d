"""Local calls, told by the table of exchanges."""

import csv
import io
from collections import Counter
from decimal import Decimal
from itertools import permutations
from random import Random

import pytest
from django.db import transaction

from accounts.models import Upload
from accounts.operations.tariff_changes import change_tariffs
from settlement.intake.loading import withdraw
from settlement.ledger.models import InvoiceLine
from settlement.reports.calls import calls_behind
from tariffs.models import Tariff
from tests import call_records, sample
from tests.call_records import DALLAS, TOLL_FREE, TULSA, load, seconds_by
from tests.commands import run
from tests.intake.sending import loaded
from tests.sample import D

pytestmark = pytest.mark.django_db

NEXT_TOWN, FAR_TOWN = "4055560102", "4055570102"
EXCHANGES = "npa,nxx,local_area\n405,555,City; Border\n405,556,city\n405,557,Farm\n214,555,Border\n"


@pytest.fixture
def account(db):
    sample.rate("Local termination", "0.008", tariff="AGREEMENT")
    sample.factor("PVU-DEFAULT", 0)
    return sample.account(local_tariff=Tariff.objects.get(code="AGREEMENT"))


def billed_minutes():
    minutes = Counter()
    for line in InvoiceLine.objects.all():
        minutes[line.jurisdiction] += line.minutes
    return dict(+minutes)


def calls(*changes):
    """The first is a minute long, the second two, the third four, so that a sum tells which are in it."""
    return [{"call_id": str(n), "seconds": str(60 * 2**n), **change} for n, change in enumerate(changes)]


def test_a_call_is_local_where_its_exchanges_share_an_area_and_an_lrn_overrules_its_number(account):
    loaded(EXCHANGES)
    ends = [
        (NEXT_TOWN, ""),
        (DALLAS, ""),
        (FAR_TOWN, NEXT_TOWN),
        (FAR_TOWN, ""),
        (NEXT_TOWN, TULSA),
        (TOLL_FREE, NEXT_TOWN),
    ]
    load(*calls(*({"called": number, "lrn": lrn} for number, lrn in ends)))
    (invoice,) = sample.invoices("2026-04-01")
    # Local calls are no part of the measured PIU, which is therefore 0.
    assert billed_minutes() == {"local": 1 + 2 + 4, "intrastate": 8 + 16 + 32}
    for jurisdiction, ids in (("local", ["0", "1", "2"]), ("intrastate", ["3", "4"])):
        text = b"".join(calls_behind(invoice.lines.get(jurisdiction=jurisdiction, traffic="regular"))).decode()
        assert sorted(row["call_id"] for row in csv.DictReader(io.StringIO(text))) == ids


def test_calls_are_local_only_on_the_days_of_a_local_tariff(account):
    change_tariffs(account, {"local_tariff": None}, D("2026-03-15"))
    loaded(EXCHANGES)
    late = {"start": "2026-03-20 09:00:00"}
    load(*calls({"called": NEXT_TOWN}, {"called": NEXT_TOWN, **late}, {"called": DALLAS, **late}))
    sample.invoices("2026-04-01")
    assert billed_minutes() == {"local": 1, "intrastate": 2, "interstate": 4}


def test_a_dated_exchange_leaves_earlier_calls_alone(account):
    loaded(EXCHANGES)
    load(*calls({"called": FAR_TOWN}, {"called": FAR_TOWN, "start": "2026-03-15 09:00:00"}))
    loaded("npa,nxx,local_area,effective\n405,557,Farm; City,2026-03-15\n")
    assert seconds_by("local_calls") == {"False": 60, "True": 120}


def test_the_order_of_calls_exchanges_bills_and_withdrawals_changes_nothing_in_the_end(account):
    first, both = calls({"called": NEXT_TOWN}, {}), calls({"called": NEXT_TOWN}, {}, {"called": DALLAS})
    steps = {
        "exchanges": lambda: loaded(EXCHANGES),
        "bill": lambda: sample.invoices("2026-04-01"),
        "withdraw": lambda: withdraw(Upload.objects.get(name="first.csv"), call_records.TODAY),
    }
    for order in permutations(steps):
        with transaction.atomic():
            load(*first, name="first.csv")
            load(*both)
            for name in order:
                steps[name]()
            sample.invoices("2026-05-01")
            assert billed_minutes() == {"local": 5, "intrastate": 2}, order
            assert sum(line.amount for line in InvoiceLine.objects.filter(kind="usage")) == Decimal("0.09")
            assert run("reconcile", "--date", "2026-05-01").status == 0
            transaction.set_rollback(True)


def test_transit_calls_are_billed_as_local(account):
    load(*calls({"traffic": "transit", "called": DALLAS}, {"traffic": "", "called": DALLAS}))
    sample.invoices("2026-04-01")
    assert billed_minutes() == {"local": 1, "interstate": 2}


def test_the_fast_path_agrees_with_comparing_each_calls_areas(account, small_blocks):
    random = Random(1)
    areas = {f"405{nxx}": set(random.sample("ABCDEF", random.randint(1, 2))) for nxx in range(550, 560)}
    loaded("npa,nxx,local_area\n" + "".join(f"405,{code[3:]},{';'.join(sorted(of))}\n" for code, of in areas.items()))
    pairs = [[f"405{random.randint(549, 560)}0100" for _ in range(2)] for _ in range(60)]
    load(*({"call_id": str(n), "seconds": str(n + 1), "calling": a, "called": b} for n, (a, b) in enumerate(pairs)))
    local = sum(n + 1 for n, (a, b) in enumerate(pairs) if areas.get(a[:6], set()) & areas.get(b[:6], set()))
    assert seconds_by("local_calls") == {"True": local, "False": 1830 - local}
