"""The price sheet against the bill, on invented tariffs, zones, routes and contracts."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

from tariffs.engine.access.discount import ContractDiscount, Discount
from tariffs.engine.access.factors import FactorReport, Factors
from tariffs.engine.access.groups import Usage
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.access.rating import Pricing, rate_usage
from tariffs.engine.access.review import review_pricing
from tariffs.engine.access.sheet.areas import Network
from tariffs.engine.access.sheet.costs import Basis
from tariffs.engine.access.sheet.sheets import price_sheet, usual_scope
from tariffs.engine.lines import Hold
from tariffs.engine.network import Transport
from tariffs.engine.rates import RateTable, Scope, UsageRate
from tests.tariffs.engine.test_against_reference import (
    JANUARY,
    MARCH,
    OFFICES,
    engine_rate,
    invented_tariff,
    invented_world,
)

COUNTS = {"minute": 70_001, "call": 3_001, "query": 503}
TIERS = [{"at_least": "0", "direct": "35%", "tandem": "17%", "interstate_tandem": "5%"}]
DISCOUNT = Discount(ContractDiscount.model_validate({"effective": JANUARY, "tiers": TIERS}), {JANUARY: None})
NO_PVU = FactorReport(kind="PVU", percent=Decimal(0), received=JANUARY)


def invented_pricing(random):
    world = invented_world(random) | {"ilec": invented_tariff(random)}
    tables = {}
    for code in ("own", "interstate", "ilec", "local"):
        figure = Decimal(random.randrange(400)) / 10**6
        query = UsageRate(tariff=code, element="Query", unit="query", figure=figure, effective=JANUARY)
        queries = [query] * (code == "local" or random.random() < 0.9)
        tables[code] = RateTable(code, [*(engine_rate(code, row) for row in world[code]), *queries])
    routes = world["routes"] | ({OFFICES[0]: []} if random.random() < 0.2 else {})
    under_contract = random.random() < 0.5
    return Pricing(
        period=MARCH,
        tariffs=AccountTariffs(**tables),
        factors=Factors(reports=(NO_PVU,), bill_date=date(2026, 4, 1)),
        under_contract=under_contract,
        discount=DISCOUNT if under_contract else None,
        zones=world["zones"].get,
        route=lambda office, routing: [
            Transport(each["miles"], Decimal(each["percent"]), each["name"], each["terminations"])
            for each in routes[office]
        ],
    )


def basis_of(pricing, day):
    tariffs = dict.fromkeys(("intrastate", "interstate", "local"), pricing.tariffs)
    return Basis(day=day, tariffs=tariffs, under_contract=pricing.under_contract, discount=pricing.discount)


def usage_of(office, scope, day):
    toll_free = (scope.direction, scope.traffic) == ("originating", "8yy")
    counts = {
        "milliseconds": COUNTS["minute"] * 60_000,
        "calls": COUNTS["call"],
        "queries": COUNTS["query"] * toll_free,
    }
    return [Usage(1, 1, 1, day, day, end_office=office, trunk_group="", **counts, **scope._asdict())]


def test_a_bill_charges_what_the_sheet_says_and_is_held_or_warned_where_the_sheet_marks_it():
    seen = Counter()
    for seed in range(25):
        random = Random(seed)
        pricing, day = invented_pricing(random), date(2026, 3, random.choice([1, 11, 20, 25, 26]))
        basis = basis_of(pricing, day)
        sheet = price_sheet("A", basis, Network(end_offices=OFFICES, site=pricing.site, whole=False))
        assert sorted(office for area in sheet.areas for office in area.end_offices) == list(OFFICES)
        for area in sheet.areas:
            for office, scope in ((office, scope) for office in area.end_offices for scope in basis.scopes()):
                costs = [x for x in area.costs if x.scope == scope] or [
                    x for x in area.costs if x.scope == usual_scope(scope)
                ]
                usage = usage_of(office, scope, day)
                try:
                    lines = rate_usage(usage, pricing)
                except Hold:
                    assert any(cost.gap for cost in costs), (seed, office, scope)
                    seen["held"] += 1
                    continue
                assert not any(cost.gap for cost in costs), (seed, office, scope)
                billed = sorted((line.description, line.rate, line.quantity) for line in lines)
                shown = sorted((x.name, x.rate, x.quantity * COUNTS[cost.per]) for cost in costs for x in cost.items)
                assert shown == billed, (seed, office, scope)
                total = sum(Fraction(cost.total) * COUNTS[cost.per] for cost in costs)
                assert total == sum(Fraction(rate) * Fraction(quantity) for _, rate, quantity in billed)
                found = (key.split(":")[:2] for key, _ in review_pricing(usage, lines, pricing))
                warned = {tuple(each) for each in found if each[0] in ("8yy-cap", "ilec-benchmark")}
                assert {(cap.code, cost.per) for cost in costs for cap in cost.over} == warned, (seed, office, scope)
                seen.update(["billed", *warned, *(name for name, _, _ in billed)])
                seen["mirrored"] += any(item.mirrors for cost in costs for item in cost.items)
    wanted = ("held", "billed", "mirrored", "Contract discount", "Facility, remote", "Set-up", "Query")
    caps = (("8yy-cap", "minute"), ("8yy-cap", "query"), ("ilec-benchmark", "minute"))
    assert all(seen[each] >= 20 for each in (*wanted, *caps)), seen


def test_each_side_of_a_comparison_is_that_side_s_own_sheet():
    changed = 0
    for seed in range(6):
        random, day = Random(seed), date(2026, 3, 22)
        old = invented_pricing(random)
        new = replace(old, tariffs=replace(old.tariffs, own=invented_pricing(random).tariffs.own))
        network = Network(end_offices=OFFICES, site=old.site, whole=False)
        for area in price_sheet("A", basis_of(new, day), network, basis_of(old, day)).areas:
            for office in area.end_offices:
                sites = {routing: old.site(office, routing) for routing in ("direct", "tandem")}
                before, after = ({(x.scope, x.per): x.total for x in basis_of(y, day).costs(sites)} for y in (old, new))
                for cost in area.costs:
                    totals = before.get((cost.scope, cost.per), 0), after.get((cost.scope, cost.per), 0)
                    assert (cost.before.total, cost.total) == totals
                    assert cost.changed or totals[0] == totals[1]
                    assert not (cost.changed and cost.scope.jurisdiction != "intrastate")
                    changed += cost.changed
    assert changed > 50


def rate(element, figure, unit="minute", **scope):
    return UsageRate(
        tariff="T", element=element, unit=unit, figure=Decimal(figure), effective=JANUARY, scope=Scope(**scope)
    )


def test_terminating_8yy_is_set_out_only_where_it_has_a_price_of_its_own():
    def kinds(*rates):
        basis = Basis(day=JANUARY, tariffs={"intrastate": AccountTariffs(RateTable("T", rates))})
        (area,) = price_sheet("T", basis, Network(end_offices=[], site=None)).areas
        return {cost.scope[1::2] for cost in area.costs if cost.scope.direction == "terminating"}

    assert kinds(rate("Switching", "0.01")) == {("terminating", "regular")}
    assert ("terminating", "8yy") in kinds(rate("Switching", "0.01", traffic="regular"))
