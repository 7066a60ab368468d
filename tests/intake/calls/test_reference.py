"""The fast path against the rules applied to one call at a time."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.intake.loading import rehearsal
from settlement.usage.models import UsageRow
from tests import sample
from tests.call_records import counts, load, send
from tests.intake.saving import delimited

CHICAGO = ZoneInfo("America/Chicago")
PLACES = {
    **{"4055550101": "OK", "19185550102": "OK", "(580) 555-0103": "OK", "2145550104": "TX", "+15125550105": "TX"},
    **{"7875550106": "PR", "4165550107": "Canada", "011442079460000": "UK", "+33155550108": "France"},
    **{"8005550109": "toll-free", "1-888-555-0110": "toll-free", "": None, "anonymous": None, "9995550111": None},
}
# Around the clock change and the end of the period.
MOMENTS = [datetime(2026, 3, 8, 8, tzinfo=UTC), datetime(2026, 4, 1, 5, tzinfo=UTC)]
CALLS = st.lists(
    st.fixed_dictionaries(
        {
            "call_id": st.sampled_from("12"),
            "start": st.builds(
                lambda moment, seconds: moment + timedelta(seconds=seconds),
                st.sampled_from(MOMENTS),
                st.integers(-90_000, 4000) | st.integers(-1, 1),
            ),
            "seconds": st.integers(0, 4_000_000).map(lambda n: Decimal(n) / 1000) | st.integers(0, 4000),
            "calling": st.sampled_from(list(PLACES)),
            "called": st.sampled_from(list(PLACES)),
            "lrn": st.sampled_from(["", "", "4055550101", "2145550104", "9995550111"]),
            "direction": st.sampled_from(["originating", "terminating"]),
            "routing": st.sampled_from(["direct", "tandem"]),
            "answered": st.sampled_from(["yes", "yes", "no"]),
        }
    ),
    min_size=1,
    max_size=12,
)


def jurisdiction(call):
    calling, called = PLACES[call["calling"]], PLACES[call["called"]]
    if called != "toll-free":
        called = PLACES[call["lrn"]] or called
    if {calling, called} & {None, "toll-free"}:
        return ""
    return "interstate" if calling != called else "intrastate" if calling == "OK" else ""


def distinct(calls):
    return list({tuple(call.values()): call for call in calls}.values())


def reference(calls):
    """Milliseconds, calls and queries by day, direction, routing, traffic and jurisdiction."""
    sums = Counter()
    for call in distinct(calls):
        is_8yy = call["direction"] == "originating" and PLACES[call["called"]] == "toll-free"
        day = call["start"].astimezone(CHICAGO).date()
        key = (day, call["direction"], call["routing"], "8yy" if is_8yy else "regular", jurisdiction(call))
        sums[key, "milliseconds"] += int(call["seconds"] * 1000) if call["answered"] == "yes" else 0
        sums[key, "calls"] += 1
        sums[key, "queries"] += is_8yy
    return sums


def written(calls, zone=CHICAGO):
    form = "%Y-%m-%d %H:%M:%S" if zone is CHICAGO else "%Y-%m-%dT%H:%M:%SZ"
    return [call | {"start": call["start"].astimezone(zone).strftime(form)} for call in calls]


def on_file():
    sums = Counter()
    for row in UsageRow.objects.standing():
        key = (row.through_date, row.direction, row.routing, row.traffic, row.jurisdiction)
        for name in ("milliseconds", "calls", "queries"):
            sums[key, name] += getattr(row, name)
    return sums


@settings(max_examples=20)
@given(CALLS, CALLS, st.integers(0, 12))
def test_the_fast_path_agrees_with_the_reference(account, small_blocks, first, second, resent):
    second = first[:resent] + second + second[:1]
    with rehearsal():
        tallies = [counts(load(*written(first))), counts(load(*written(second, UTC)))]
        assert on_file() == reference(first + second)
        kept = len(distinct(first + second))
        assert list(map(sum, zip(*tallies, strict=True))) == [kept, len(first + second) - kept, 0, 0]


def report(calls):
    sums = reference(calls)
    header = ["account", "end_office", "date", "direction", "routing", "traffic", "jurisdiction", "seconds", "queries"]
    keys = {key: None for key, _ in sums}
    rows = [["A", sample.OFFICE, *key, Decimal(sums[key, "milliseconds"]) / 1000, sums[key, "queries"]] for key in keys]
    return delimited([header, *rows])


def billed(loading):
    with rehearsal():
        assert loading().status == "loaded"
        outcomes = sample.bill("2026-05-01")
        fields = (
            "kind",
            "description",
            "jurisdiction",
            "direction",
            "routing",
            "traffic",
            "quantity",
            "rate",
            "amount",
        )
        return [
            (each.invoice.total, list(each.invoice.lines.values_list(*fields))) for each in outcomes if each.invoice
        ]


@settings(max_examples=12)
@given(CALLS)
def test_calls_and_a_report_of_the_same_traffic_give_the_same_invoices(account, calls):
    calls = [*calls, calls[0] | {"call_id": "3", "seconds": 61, "answered": "yes"}]
    with rehearsal():
        sample.factor("PVU-DEFAULT", 20)
        from_calls = billed(lambda: load(*written(calls)))
        assert from_calls
        assert from_calls == billed(lambda: send(report(calls)))


def test_ten_thousand_one_second_calls_cost_what_one_long_call_does(account):
    sample.factor("PVU-DEFAULT", 0)
    short = billed(lambda: load(*({"call_id": n, "seconds": 1} for n in range(10_000))))
    assert short == billed(lambda: load({"seconds": 10_000}))
    # 167 minutes at $0.023582.
    assert short[0][0] == Decimal("3.94")
