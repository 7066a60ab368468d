"""What a rate file, the rate page and the API may put on file."""

from decimal import Decimal

import pytest

from accounts.models import Upload
from recordkeeping.errors import Refusal
from tariffs.engine.access.prices import AccountTariffs, whole_cost
from tariffs.engine.lines import Hold
from tariffs.engine.network import Site
from tariffs.engine.rates import ALL, Scope
from tariffs.engine.traffic import TIME_UNITS
from tariffs.models import Rate, Tariff
from tariffs.operations.filings import install_tariff_file
from tariffs.queries import TariffBook
from tests import people, sample
from tests.intake.sending import loaded, refused, send
from tests.sample import D
from tests.staff import pages

pytestmark = pytest.mark.django_db

HEAD = "tariff,element,unit,direction,traffic,zone,rate,effective\n"
NARROW = f"""{HEAD}T,Switching,minute,originating,regular,,0.04,2026-01-01
T,Switching,minute,originating,8yy,,interstate: all,2026-01-01
"""
WIDE = HEAD + "T,Switching,minute,,,,0.01,2026-03-01\n"
FIELDS = {"element": "Switching", "unit": "minute", "rate": "0.01"}


def prices(day="2026-03-01", code="T", zones=()):
    """Of an originating regular minute, an 8YY one and a terminating one. The interstate tariff charges $0.002."""
    if not Tariff.objects.filter(code="F").exists():
        sample.rate("Access", "0.002", tariff="F")
    tariffs = AccountTariffs(*(TariffBook(Tariff.objects.get(code=each)).rates for each in (code, "F")))
    found = []
    for direction, traffic in (("originating", "regular"), ("originating", "8yy"), ("terminating", "regular")):
        scope, site = Scope("intrastate", direction, "direct", traffic), Site("AAAAKSXADS0", "direct", lambda _: zones)
        try:
            found.append(f"{whole_cost(tariffs.prices(TIME_UNITS, scope, D(day), site)).normalize()}")
        except Hold:
            found.append(None)
    return found


def by_file(choice):
    upload = send(WIDE, **{choice: True} if choice else {})
    assert upload.status == "loaded" or upload.remedy == Upload.Remedy.REPLACE_OR_ADD
    return upload.summary


def by_tariff_file(choice):
    text = "code: T\nelements:\n- {name: Switching, unit: minute, rates: [{effective: 2026-03-01, rate: 0.01}]}"
    return send(text, "t.yaml", **{choice: True} if choice else {}).summary


def by_page(choice):
    values = {"tariff": Tariff.objects.get(code="T").pk, "effective_date": "2026-03-01", "wider": choice, **FIELDS}
    return pages.send(people.client_of(people.staff()), "/admin/tariffs/rate/add/", **values)


def by_api(choice):
    values = {"tariff": "T", "effective": "2026-03-01", **FIELDS, **({choice: True} if choice else {})}
    return people.staff_api().post("/api/v1/rates/", values).content.decode()


@pytest.mark.parametrize("enter", [by_file, by_tariff_file, by_page, by_api])
@pytest.mark.parametrize(
    ("choice", "after"),
    [("", ["0.04", "0.002", None]), ("replace", ["0.01", "0.002", None]), ("add", ["0.04", "0.002", "0.01"])],
)
def test_a_wider_row_is_refused_or_replaces_or_stands_behind_by_every_way_in(enter, choice, after):
    loaded(NARROW)
    said = enter(choice)
    assert ("originating regular traffic ($0.04 from 2026-01-01)" in said) == (not choice)
    assert prices() == after
    assert prices("2026-02-28") == ["0.04", "0.002", None]


def test_a_wider_row_needs_no_choice_where_its_author_shows_that_they_know():
    loaded(NARROW)
    loaded(WIDE + NARROW.removeprefix(HEAD).replace("01-01", "03-01").replace("0.04", "0.03"))
    assert prices() == ["0.03", "0.002", "0.01"]
    loaded(HEAD + "T,Switching,minute,,,,0.005,2026-04-01\n")
    assert prices("2026-04-01") == ["0.03", "0.002", "0.005"]


def test_a_row_that_is_wider_only_by_zone_stands_behind_and_zones_have_one_spelling():
    loaded(HEAD + "T,Switching,minute,,,Own Tandem,0.04,2026-01-01\n")
    loaded(WIDE + "T,Switching,minute,,,own  tandem,0.03,2026-04-01\n")
    assert (prices()[0], prices(zones=["OWN TANDEM"])[0]) == ("0.01", "0.04")
    assert prices("2026-04-01", zones=["Own tandem"])[0] == "0.03"


def test_replacing_in_one_zone_leaves_the_rest_and_revives_nothing():
    loaded(NARROW)
    loaded(
        "tariff,element,unit,direction,rate,effective,until\nT,Switching,minute,terminating,0.07,2026-01-01,2026-03-31",
        add=True,
    )
    loaded(HEAD + "T,Switching,minute,,,North,0.01,2026-03-01\n", replace=True)
    assert prices() == ["0.04", "0.002", "0.07"]
    assert prices(zones=["North"]) == ["0.01", "0.002", "0.01"]
    assert prices("2026-04-01", zones=["North"]) == ["0.01", "0.002", None]


def test_an_extending_tariff_takes_over_an_element_on_its_own_first_day_and_inherited_rows_are_not_narrower():
    loaded(NARROW)
    install_tariff_file("code: C\nextends: T", "c.yaml")
    loaded(WIDE.replace("\nT,", "\nC,"))
    assert prices("2026-02-28", "C") == ["0.04", "0.002", None]
    assert prices("2026-03-01", "C") == ["0.01"] * 3


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (["minute,,remote,,,"], "Only a rate for a minute-mile or a minute-termination"),
        (["minute_mile,,,25,8,"], "No distance is over 25 to 8 miles"),
        (["minute,,,,,2025-12-31"], "before its first"),
        (["minute,North; South,,,,"], "one zone"),
        (["minute_mile,,,,10,", "minute_mile,,,8,,"], "could tie"),
    ],
)
def test_a_row_that_cannot_be_meant_is_refused(rows, reason):
    head = "tariff,element,rate,effective,unit,zone,segment,over_miles,to_miles,until\n"
    assert reason in refused(head + "".join(f"T,Transport,0.01,2026-01-01,{row}\n" for row in rows))
    assert not Rate.objects.exists()


def test_a_tariff_file_is_held_to_the_same_rules():
    rates = "[{effective: 2026-01-01, until: 2025-01-01, rate: interstate: Transport}]"
    with pytest.raises(Refusal, match="before its first"):
        install_tariff_file(f"code: T\nelements:\n- {{name: S, unit: minute, rates: {rates}}}", "t.yaml")


def test_a_billed_rate_can_end_and_a_sheet_without_last_days_does_not_undo_that(clerk):
    loaded(WIDE)
    Rate.objects.update(billed=True)
    path = f"/admin/tariffs/rate/{Rate.objects.get().pk}/"
    pages.send(clerk, pages.link_in(clerk, f"{path}change/", "event_busy"), until="2026-03-15")
    loaded(WIDE + "T,Query,query,,,,0.0002,2026-03-01\n")
    assert (prices("2026-03-15")[0], prices("2026-03-16")[0]) == ("0.01", None)
    listed = [
        people.staff_api().get(f"/api/v1/rates/?tariff=T&as_of={day}").json()["results"]
        for day in ("2026-03-15", "2026-03-16")
    ]
    assert list(map(len, listed)) == [2, 1]


def test_a_row_from_before_named_mirrors_still_means_all_and_the_bill_says_so():
    sample.tariffs()
    sample.rate("Switching", "0.04", tariff="OLD")
    sample.rate("Transport", None, tariff="OLD", mirrors=ALL, all_assumed=True)
    assert "1 unchanged" in loaded(HEAD + "OLD,Transport,minute,,,,interstate,2021-07-01\n").summary
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(sample.account(tariff="OLD", state="OK"), 1000, jurisdiction="intrastate", routing="tandem")
    outcome = sample.bill("2026-04-01")[-1]
    assert outcome.invoice.total == Decimal("45.00")
    assert any("brings in every interstate element" in warning.message for warning in outcome.warnings)
