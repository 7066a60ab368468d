"""The manual's rules for access usage, written the long way round on plain dictionaries. It shares no engine code."""

from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from math import ceil, floor

SCOPE = ("jurisdiction", "direction", "routing", "traffic")
BY_SEGMENT = ("minute_mile", "minute_termination")
# In place of a rate, where no one row wins. It holds a bill that needs it.
GAP = object()


class Held(Exception):
    pass


def whole(value):
    return floor(value + Fraction(1, 2))


def standing(rows, day):
    def slot(row):
        return [row[name] for name in ("element", *SCOPE, "zone", "segment", "over_miles", "to_miles")]

    begun = [row for row in rows if row["effective"] <= day]
    latest = [a for a in begun if not any(slot(a) == slot(b) and b["effective"] > a["effective"] for b in begun)]
    return [row for row in latest if row["until"] is None or day <= row["until"]]


def narrowest(candidates, office, zones, miles):
    rows = [row for row in candidates if row["zone"] in ("", office, *zones)]
    rows = [row for row in rows if row["over_miles"] is None or miles > row["over_miles"]]
    rows = [row for row in rows if row["to_miles"] is None or miles <= row["to_miles"]]
    most = max((sum(bool(row[name]) for name in (*SCOPE, "zone")) for row in rows), default=0)
    rows = [row for row in rows if sum(bool(row[name]) for name in (*SCOPE, "zone")) == most]
    if any(row["zone"] == office for row in rows):
        rows = [row for row in rows if row["zone"] in ("", office)]

    def detail(row):
        return bool(row["segment"]) + (row["over_miles"] is not None or row["to_miles"] is not None)

    rows = [row for row in rows if detail(row) == max(map(detail, rows))]
    return rows[0] if len(rows) == 1 else {**candidates[0], "rate": GAP}


def winners(world, tariff, scope, day, office):
    """By element: its winning row for each segment, with the units that one minute or call makes."""
    route, zones, found = world["routes"][office], world["zones"][office], {}
    rows = [row for row in standing(world[tariff], day) if all(row[name] in ("", scope[name]) for name in SCOPE)]
    for element in {row["element"] for row in rows}:
        own = [row for row in rows if row["element"] == element]
        if (unit := own[0]["unit"]) not in BY_SEGMENT:
            row = narrowest(own, office, zones, sum(segment["miles"] for segment in route))
            found[element] = [(row, "", Fraction(1, 100) if unit == "100_minutes" else 1)]
            continue
        for segment in route:
            if named := [row for row in own if row["segment"] in ("", segment["name"])]:
                ends = segment["terminations"]
                ends = ends if ends is not None else 2 if segment["percent"] == 100 else 1
                units = ends if unit == "minute_termination" else Fraction(segment["miles"] * segment["percent"], 100)
                row = narrowest(named, office, zones, segment["miles"])
                found.setdefault(element, []).append((row, segment["name"], units))
    return found


def charges(world, scope, day, office):
    if scope["jurisdiction"] == "local":
        found = winners(world, "local", scope, day, office)
        return [each for picks in found.values() for each in picks]
    federal = winners(world, "interstate", {**scope, "jurisdiction": "interstate"}, day, office)
    if scope["jurisdiction"] != "intrastate":
        return [each for picks in federal.values() for each in picks]
    state = [each for picks in winners(world, "own", scope, day, office).values() for each in picks]
    if any(row["rate"] is GAP and row["unit"] != "call" for row, _, _ in state):
        raise Held
    priced, mirrored = [each for each in state if each[0]["rate"] is not None], set()

    def meaning(row):
        return row["mirrors"] or (row["element"] if priced else "all")

    for row, _, _ in state:
        if row["rate"] is None:
            name = meaning(row)
            if name == "all":
                taken = {(x["element"], part) for x, part, _ in state if x["rate"] is not None or meaning(x) != "all"}
                mirrored |= {(each, part) for each in federal for _, part, _ in federal[each]} - taken
            elif name in federal:
                mirrored |= {(name, part) for _, part, _ in federal[name]}
            else:
                raise Held
    return priced + [each for name, picks in federal.items() for each in picks if (name, each[1]) in mirrored]


def divided(world, direction, traffic, minutes, calls, beyond_floor):
    """Whole minutes and calls, by the jurisdiction that they are billed in."""
    piu, unknown = Fraction(world["piu"], 100), minutes.pop("", 0)
    if direction == "terminating":
        minutes["intrastate"] += (over := whole(unknown * beyond_floor))
        unknown -= over
    interstate = whole(unknown * piu)
    local = whole((unknown - interstate) * Fraction(world["plu"] or 0, 100))
    for name, count in (("interstate", interstate), ("local", local), ("intrastate", unknown - interstate - local)):
        minutes[name] += count
    if traffic == "regular" and direction in world["pvu"]:
        minutes["intrastate_voip"] = whole(minutes["intrastate"] * Fraction(world["pvu"][direction], 100))
        minutes["intrastate"] -= minutes["intrastate_voip"]
    unknown = calls.pop("", 0)
    calls["interstate"] += whole(unknown * piu)
    calls["intrastate"] += unknown - whole(unknown * piu)


def bill(world, first_day):
    """Each line as its end office, traffic, jurisdiction, first day, name, quantity and cents."""
    rates = [row for tariff in ("own", "interstate", "local") for row in world[tariff]]

    def in_force(day):
        return [id(row) for tariff in ("own", "interstate", "local") for row in standing(world[tariff], day)]

    edges = {row["effective"] for row in rates} | {row["until"] + timedelta(1) for row in rates if row["until"]}
    cuts = [first_day, *(day for day in edges if day > first_day and in_force(day) != in_force(day - timedelta(1)))]
    groups = defaultdict(lambda: (defaultdict(int), defaultdict(int)))
    terminating = unknown = 0
    for row in world["usage"]:
        given = "local" if row["traffic"] == "transit" or row["local_calls"] else row["jurisdiction"]
        since = max(day for day in cuts if day <= row["date"])
        seconds, calls = groups[row["end_office"], row["direction"], row["routing"], row["traffic"], since]
        seconds[given] += row["seconds"]
        calls[given] += row["calls"]
        terminating += row["seconds"] * (row["direction"] == "terminating")
        unknown += row["seconds"] * (row["direction"] == "terminating" and not given)
    excess = 0 if world["floor"] is None else max(0, unknown - Fraction(world["floor"] * terminating, 100))
    lines = []
    for (office, direction, routing, traffic, since), (seconds, calls) in groups.items():
        minutes = defaultdict(int, {given: ceil(Fraction(time, 60)) for given, time in seconds.items()})
        divided(world, direction, traffic, minutes, calls, excess and excess / unknown)
        for jurisdiction in {*minutes, *calls}:
            if not minutes[jurisdiction] and not calls[jurisdiction]:
                continue
            scope = dict(zip(SCOPE, (jurisdiction, direction, routing, traffic), strict=True))
            for row, segment, units in charges(world, scope, since, office):
                if count := (calls if row["unit"] == "call" else minutes)[jurisdiction]:
                    if row["rate"] is GAP:
                        raise Held
                    name, cents = (
                        row["element"] + (segment and f", {segment}"),
                        whole(100 * count * units * row["rate"]),
                    )
                    lines.append((office, direction, routing, traffic, jurisdiction, since, name, count * units, cents))
    return sorted(lines)
