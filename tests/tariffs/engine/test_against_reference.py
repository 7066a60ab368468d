"""The rules in combination: invented tariffs, routes and factors, priced by the engine and by the plain reference."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from random import Random

from tariffs.engine.access.factors import FactorReport, FactorRules, Factors
from tariffs.engine.access.groups import Usage, over_floor
from tariffs.engine.access.prices import AccountTariffs
from tariffs.engine.access.rating import Pricing, rate_usage
from tariffs.engine.calendar import Period
from tariffs.engine.lines import Hold
from tariffs.engine.network import Transport
from tariffs.engine.rates import Place, RateTable, Scope, UsageRate
from tests.tariffs.engine import plain_reference

MARCH = Period(date(2026, 3, 1), date(2026, 3, 31))
JANUARY = date(2026, 1, 1)
OFFICES = ("AAAAKSXADS0", "BBBBKSXADS0", "CCCCKSXARS0")
DIRECTIONS, ROUTINGS = ("originating", "terminating"), ("direct", "tandem")
UNITS = {
    "Switching": "minute",
    "Port": "minute",
    "Facility": "minute_mile",
    "Termination": "minute_termination",
    "Surcharge": "100_minutes",
    "Set-up": "call",
}
BANDS = ((None, 8), (8, 25), (25, None))


def invented_tariff(random, may_mirror=False):
    def maybe(chance, *choices, otherwise=""):
        return random.choice(choices) if random.random() < chance else otherwise

    rows = {}
    for element, unit in UNITS.items():
        if element != "Switching" and random.random() < 0.3:
            continue
        for number in range(random.randint(1, 3)):
            narrow = 0.3 * bool(number)
            row = {
                "element": element,
                "unit": unit,
                "jurisdiction": "",
                "direction": maybe(narrow, *DIRECTIONS),
                "routing": maybe(narrow / 2, *ROUTINGS),
                "traffic": maybe(narrow / 2, "regular", "8yy"),
                "zone": maybe(2 * narrow + 0.02 * (element != "Switching"), "North", "South", *OFFICES),
                "segment": maybe(0.3, "remote", "tandem") if unit in plain_reference.BY_SEGMENT else "",
                "effective": maybe(narrow, date(2026, 3, 11), date(2026, 3, 21), otherwise=JANUARY),
                "until": maybe(0.15 * (element != "Switching"), date(2026, 3, 25), otherwise=None),
            }
            for over, to in maybe(0.3 * (element != "Switching"), *[BANDS] * 9, BANDS[1:], otherwise=[(None, None)]):
                price = {"rate": Fraction(random.randrange(50_000), 10**6), "mirrors": ""}
                if may_mirror and unit == "minute" and random.random() < 0.3:
                    price = {
                        "rate": None,
                        "mirrors": random.choice(["", "all", "all", "Switching", "Switching", "Surcharge"]),
                    }
                rows[(*{**row, "until": None}.values(), over, to)] = {
                    **row,
                    **price,
                    "over_miles": over,
                    "to_miles": to,
                }
    return list(rows.values())


def invented_world(random):
    def segment(name):
        figures = {"miles": (0, 8, 9, 25, 26, 61), "percent": (100, 100, 37), "terminations": (None, None, 0, 3)}
        return {"name": name, **{each: random.choice(choices) for each, choices in figures.items()}}

    usage = [
        {
            "date": date(2026, 3, random.randint(1, 31)),
            "end_office": random.choice(OFFICES),
            "direction": random.choice(DIRECTIONS),
            "routing": random.choice(ROUTINGS),
            "traffic": random.choice(["regular"] * 4 + ["8yy", "transit"]),
            "jurisdiction": random.choice(["", "", "interstate", "intrastate", "local"]),
            "seconds": random.randrange(1, 10**7),
            "calls": random.randrange(1, 10**4),
            "local_calls": random.random() < 0.1,
        }
        for _ in range(8)
    ]
    names = ([""], ["tandem"], ["remote", "tandem"])
    return {
        "own": invented_tariff(random, may_mirror=True),
        "interstate": invented_tariff(random),
        "local": invented_tariff(random),
        "zones": {office: random.choice([[], ["North"], ["South"], ["North", "Other"]]) for office in OFFICES},
        "routes": {office: [segment(name) for name in random.choice(names)] for office in OFFICES},
        "piu": random.randint(0, 100),
        "plu": random.choice([None, random.randint(0, 100)]),
        "pvu": {each: random.randint(0, 100) for each in random.sample(DIRECTIONS, random.randint(1, 2))},
        "floor": random.choice([None, 0, 10, 50]),
        "usage": usage,
    }


def engine_rate(code, row):
    return UsageRate(
        tariff=code,
        figure=None if row["rate"] is None else Decimal(row["rate"].numerator) / row["rate"].denominator,
        scope=Scope(*(row[name] for name in Scope._fields)),
        place=Place(*(row[name] for name in Place._fields)),
        **{name: row[name] for name in ("element", "unit", "effective", "until", "mirrors")},
    )


def engine_bill(world):
    filed = [
        ("PIU", world["piu"], "all"),
        ("PLU", world["plu"], "all"),
        *(("PVU", p, d) for d, p in world["pvu"].items()),
    ]
    reports = [
        FactorReport(kind=kind, percent=Decimal(percent), received=JANUARY, applies_to=scope)
        for kind, percent, scope in filed
        if percent is not None
    ]
    floor = {} if world["floor"] is None else {"unknown_floor": f"{world['floor']}%"}
    rules = FactorRules.model_validate({"effective": JANUARY, "piu": floor, "pvu": {"applies_to": list(world["pvu"])}})
    tables = {
        code: RateTable(code, (engine_rate(code, r) for r in world[code])) for code in ("own", "interstate", "local")
    }
    pricing = Pricing(
        period=MARCH,
        tariffs=AccountTariffs(**tables),
        factors=Factors(reports=tuple(reports), bill_date=date(2026, 4, 1), rules=rules),
        zones=world["zones"].get,
        route=lambda office, routing: [
            Transport(each["miles"], Decimal(each["percent"]), each["name"], each["terminations"])
            for each in world["routes"][office]
        ],
    )
    same = ("end_office", "direction", "routing", "traffic", "jurisdiction", "calls", "local_calls")
    usage = [
        Usage(
            n,
            1,
            n,
            row["date"],
            row["date"],
            trunk_group="",
            milliseconds=row["seconds"] * 1000,
            queries=0,
            **{name: row[name] for name in same},
        )
        for n, row in enumerate(world["usage"])
    ]
    pricing = replace(pricing, over_floor=over_floor(pricing.as_priced(usage), pricing.factors))
    return sorted(
        (
            x.end_office,
            x.direction,
            x.routing,
            x.traffic,
            x.jurisdiction,
            x.from_date,
            x.description,
            Fraction(x.quantity),
            x.amount * 100,
        )
        for x in rate_usage(usage, pricing)
    )


def outcome(bill, *arguments):
    try:
        return bill(*arguments)
    except (Hold, plain_reference.Held):
        return None


def test_the_engine_bills_what_the_plain_rules_do():
    seen = Counter()
    for seed in range(80):
        world = invented_world(Random(seed))
        expected, found = outcome(plain_reference.bill, world, MARCH.first), outcome(engine_bill, world)
        assert found == expected, seed
        seen["held" if expected is None else "billed"] += 1
        seen.update({line[4] for line in expected or ()} | {line[6] for line in expected or ()})
    assert seen["billed"] >= 25 and seen["held"] >= 10, seen
    assert all(seen[name] for name in ("local", "intrastate_voip", "Facility, remote", "Set-up", "Surcharge")), seen
