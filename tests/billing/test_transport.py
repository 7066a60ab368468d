"""Routes, zones and switched facilities, from their files to the bill and its documents."""

from dataclasses import fields

import pytest

from accounts.models import Account
from accounts.queries.routes import RouteMap
from settlement.billing.voids import void_invoice
from settlement.documents.pdf.access import KIND_COLUMNS
from settlement.documents.pdf.invoice import KIND_NAMES
from settlement.ledger.models import InvoiceLine
from settlement.reports.journal import KIND_PURPOSES, journal
from settlement.usage.models import UsageRow
from tariffs.engine.access.groups import GroupKey, Usage
from tariffs.engine.access.refs import UsageRef
from tariffs.engine.circuits import rating
from tariffs.engine.circuits.prices import CircuitPrices
from tariffs.engine.lines import ACCESS_KINDS, Line, LineKind
from tariffs.engine.traffic import TrafficKey
from tests import sample
from tests.documents.test_invoice_formats import pages
from tests.intake.sending import loaded, refused
from tests.sample import OFFICE, D

pytestmark = pytest.mark.django_db

ROUTES = "end_office,segment,routing,account,miles,effective\n"
PORT = """
code: {}
state: KS
circuit_services:
  effective: 2026-01-01
  port: {{name: Port, switched: true, installation: 0, terminations: 1, terms: {{1: {{channel_termination: {}}}}}}}
"""


def route(routing="tandem", day="2026-03-31"):
    found = RouteMap(Account.objects.get()).segments(OFFICE, routing, D(day))
    return {each.segment: each.miles for each in found}


def test_each_segment_takes_its_own_narrowest_and_latest_row():
    sample.account()
    rows = ("remote,,,10,", "tandem,tandem,,30,", "Tandem,tandem,A,35,2026-04-01")
    loaded(ROUTES + "".join(f"{OFFICE},{row}\n" for row in rows))
    assert route("direct") == {"remote": 10}
    assert route() == {"remote": 10, "tandem": 30}
    assert route(day="2026-04-30") == {"remote": 10, "Tandem": 35}


def test_a_whole_route_is_never_charged_beside_its_own_segments():
    sample.account()
    loaded(f"{ROUTES}{OFFICE},,,,40,\n")
    segments = f"{ROUTES}{OFFICE},remote,,,10,{{0}}\n{OFFICE},tandem,,,30,{{0}}\n"
    assert "--replace" in refused(segments.format(""))
    loaded(segments.format("2026-04-01"))
    assert (route(), route(day="2026-04-30")) == ({"": 40}, {"remote": 10, "tandem": 30})
    loaded(segments.format(""), replace=True)
    assert route() == {"remote": 10, "tandem": 30}


def test_a_new_zone_puts_a_billed_invoice_out_of_date():
    sample.usage(sample.account(), 10_000)
    sample.rate(
        "Local switching",
        "0.005",
        tariff="INVENTED-FCC",
        zone="North",
        jurisdiction="interstate",
        direction="originating",
        traffic="regular",
    )
    sample.invoices("2026-04-01")
    summary = loaded(f"end_office,zone\n{OFFICE},North\n").summary
    assert "000001" in summary and "$10.00" in summary


def test_miles_and_terminations_count_toward_the_8yy_cap():
    account = sample.account()
    loaded(f"{ROUTES}{OFFICE},,,,10,\n")
    sample.rate("Facility", "0.00003", tariff="INVENTED-FCC", unit="minute_mile")
    sample.rate("Termination", "0.0001", tariff="INVENTED-FCC", unit="minute_termination")
    sample.usage(account, 1000, traffic="8yy", routing="tandem")
    outcome = sample.bill("2026-04-01")[-1]
    # 0.001 + 10 × 0.00003 + 2 × 0.0001
    assert any(each.message.startswith("$0.0015 a minute") and "51.909" in each.message for each in outcome.warnings)


def test_a_rate_by_the_call_holds_usage_that_has_no_count():
    sample.usage(sample.account(), 1000)
    sample.rate("Set-up", "0.001", tariff="INVENTED-FCC", unit="call")
    assert sample.invoices("2026-04-01") == []


def port(start, **columns):
    loaded(PORT.format("FEDERAL", 100), "federal.yaml")
    loaded(PORT.format("STATE", 300), "state.yaml")
    loaded("account,carrier,tariff,interstate_tariff,bill_day,start\nA,Alder,STATE,FEDERAL,1,2026-03-01")
    sample.factor("PIU", 60, account=Account.objects.get())
    columns = {
        "account": "A",
        "circuit": "P1",
        "service": "port",
        "term_months": 1,
        "start": start,
        "miles": 0,
        **columns,
    }
    loaded(f"{','.join(columns)}\n{','.join(map(str, columns.values()))}")


def shares(invoice):
    return [(line.jurisdiction, f"{line.amount:.2f}") for line in invoice.lines.all()]


def test_a_switched_facility_is_split_by_the_piu_whatever_its_interstate_percent():
    port("2026-03-21", interstate_percent="50%")
    # 11 days of 30, then April.
    assert shares(sample.invoices("2026-04-01")[0]) == [
        *[("interstate", "22.00"), ("intrastate", "44.00")],
        *[("interstate", "60.00"), ("intrastate", "120.00")],
    ]


def test_an_agreed_price_is_shared_out_to_the_cent():
    port("2026-04-01", monthly="99.99")
    assert shares(sample.invoices("2026-04-01")[0]) == [("interstate", "59.99"), ("intrastate", "40.00")]


def test_a_switched_facility_shows_its_piu_and_is_posted_to_switched_access():
    port("2026-04-01")
    invoice = sample.invoices("2026-04-01")[0]
    assert "interstate share, PIU 60%" in " ".join(pages(invoice))
    assert [(row.code, row.credit) for row in journal(D("2026-04-01")) if row.credit] == [("5082", 60 + 120)]
    void_invoice(invoice, D("2026-05-02"), "Wrong carrier")
    assert [(row.code, row.debit) for row in journal(D("2026-05-01")) if row.debit] == [("5082", 60 + 120)]


def test_the_pdf_names_the_zone_and_band_of_a_rate():
    loaded(f"end_office,zone\n{OFFICE},North")
    loaded(f"end_office,miles\n{OFFICE},10")
    sample.usage(sample.account(), 1000)
    sample.rate("Facility", "0.0001", tariff="INVENTED-FCC", unit="minute_mile", zone="North", over_miles=8)
    assert "Facility, 10 mi × 100% (North, over 8 miles)" in " ".join(pages(sample.invoices("2026-04-01")[0]))


def test_months_that_were_billed_whole_stay_so(monkeypatch):
    port("2026-04-01", interstate_percent="50%")
    with monkeypatch.context() as before_the_rule:
        before_the_rule.setattr(CircuitPrices, "is_split", False)
        before_the_rule.setattr(rating, "_marked", lambda line: line)
        assert shares(sample.invoices("2026-04-01")[0]) == [("interstate", "100.00")]
    assert shares(sample.invoices("2026-05-01")[0]) == [("interstate", "60.00"), ("intrastate", "120.00")]


def test_the_invoice_summary_and_the_journal_know_every_kind_of_line():
    assert set(KIND_NAMES) == set(KIND_PURPOSES) == set(LineKind)
    assert set(KIND_COLUMNS) == set(ACCESS_KINDS)


def test_whatever_holds_usage_has_all_that_tells_traffic_apart():
    holders = [each._fields for each in (Usage, GroupKey, UsageRef)]
    holders += [[field.name for field in fields(Line)]]
    holders += [[field.name for field in model._meta.fields] for model in (UsageRow, InvoiceLine)]
    assert all(set(TrafficKey._fields) <= set(names) for names in holders)
    assert GroupKey._fields[: len(TrafficKey._fields)] == UsageRef._fields[1:] == TrafficKey._fields
