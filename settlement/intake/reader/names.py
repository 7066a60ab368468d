"""Which column a heading stands for, and which heading is read where several fit one column."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from settlement.intake.reader.numbers import Duration
from settlement.intake.reader.shapes import Shape
from settlement.intake.reader.values import Choice
from settlement.intake.reader.zones import ZONE_COLUMN, zone_in
from tariffs.engine.names import squeeze

# What may stand in brackets after a heading. Anything else, as in "Minutes (000s)", could change its meaning.
ASIDE = re.compile(r"(usd|dollars|optional|required|[mdy]{4,8}|h?hmmss|yn|ot)?")
LONGEST_HEADING = 200
# The ranks of headings, after those that a column calls exact, which are below zero.
OWN_NAME, SYNONYM, LOOSE = 0, 1, 2


class Named(NamedTuple):
    column: str
    rank: int
    # As in "Start (UTC)".
    zone: str = ""


class Forms(NamedTuple):
    whole: str
    # Without a last word such as "code".
    stem: str
    bare: str
    aside: str | None
    zoneless: str
    zone: str


@lru_cache(maxsize=2**15)
def forms_of(heading: str) -> Forms:
    heading = heading[:LONGEST_HEADING]
    whole = squeeze(heading) or heading.replace("%", "percent")
    parts = re.fullmatch(r"([^(\[]*)[(\[]([^)\]]*)[)\]]\W*", heading)
    zoned = parts or re.fullmatch(r"(.+)[ _]([A-Za-z]{3})", heading)
    zone = zone_in(zoned[2]) if zoned else ""
    return Forms(
        whole,
        re.sub("(code|type|ind|indicator)$", "", whole),
        squeeze(parts[1]) if parts else whole,
        squeeze(parts[2]) if parts else None,
        squeeze(zoned[1]) if zoned and zone else "",
        zone,
    )


def heading_key(heading: str) -> str:
    return squeeze(heading) or heading


def words_of(text: str) -> str:
    """TxnStatus and "Txn_Status" as "txn status". Text that is all signs stays as it is."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text[:LONGEST_HEADING])
    return " ".join(re.findall(r"[^\W_]+", spaced.lower())) or text.strip()


def ranked(key: str, shape: Shape) -> Named | None:
    """For a heading that has been squeezed."""
    for pattern, name, rank in shape.exact_headings:
        if pattern.fullmatch(key):
            return Named(name, rank)
    if (found := shape.by_heading.get(key)) is None:
        return None
    return Named(found, OWN_NAME if key == squeeze(found) else LOOSE if key in shape.loose_headings else SYNONYM)


def named_by(heading: str, shape: Shape) -> Named | None:
    forms = forms_of(heading)
    if found := ranked(forms.whole, shape):
        return found
    if name := shape.by_heading.get(forms.stem):
        return Named(name, SYNONYM) if isinstance(shape.by_name[name].type, Choice) else None
    if forms.aside is not None and (found := ranked(forms.bare, shape)):
        unit = "seconds" if forms.aside == "s" else forms.aside
        if ASIDE.fullmatch(unit) or shape.by_heading.get(unit) == found.column:
            return found._replace(rank=found.rank or SYNONYM)
    if forms.zone and ZONE_COLUMN in shape.by_name and (found := ranked(forms.zoneless, shape)):
        return Named(found.column, LOOSE + 1, forms.zone) if found.column in ("start", "date", "time") else None
    return None


def known_to(shapes: Sequence[Shape]) -> Callable[[str], Collection[str]]:
    """A quick first look: for a cell, the names of the shapes in which it may be a heading."""
    by_key: dict[str, list[str]] = {}
    for shape in shapes:
        for key in shape.by_heading:
            by_key.setdefault(key, []).append(shape.name)
    patterns = [(pattern, shape.name) for shape in shapes for pattern, _, _ in shape.exact_headings]
    any_pattern = re.compile("|".join(pattern.pattern for pattern, _ in patterns) or "(?!)")

    @cache
    def known(cell: str) -> Collection[str]:
        forms = forms_of(cell)
        keys = {forms.whole, forms.stem, forms.bare, forms.zoneless}
        exact = [name for key in keys if any_pattern.fullmatch(key) for each, name in patterns if each.fullmatch(key)]
        return [*exact, *(name for key in keys for name in by_key.get(key, ()))]

    return known


def column_for(heading: str, shape: Shape) -> str | None:
    return found.column if (found := named_by(heading, shape)) else None


def places_by_name(headings: list[str], shape: Shape) -> dict[str, int]:
    """Where each column stands, by its most exact heading."""
    return contest(headings, shape)[0]


def contest(headings: Sequence[str], shape: Shape) -> tuple[dict[str, int], dict[int, str]]:
    """The columns' places; and the places of the headings that are less exact, with the column read in their stead."""
    meanings = {heading: named_by(heading, shape) for heading in set(headings) if heading}
    found = {place: named for place, heading in enumerate(headings) if (named := meanings.get(heading))}
    places: dict[str, int] = {}
    for place in sorted(found, key=lambda place: found[place].rank):
        places.setdefault(found[place].column, place)
    beaten = {place: name for place, (name, rank, _) in found.items() if rank > found[places[name]].rank}
    # Minutes and seconds are two columns, but one length.
    lengths = [name for name in places if isinstance(shape.by_name[name].type, Duration)]
    best = min(lengths, key=lambda name: found[places[name]].rank, default="")
    for name in lengths:
        if found[places[best]].rank < min(found[places[name]].rank, OWN_NAME):
            del places[name]
            beaten |= {place: best for place, named in found.items() if named.column == name}
    return dict(sorted(places.items(), key=lambda each: each[1])), beaten


def with_claims(
    places: dict[str, int], headings: Sequence[str], rows: Sequence[Sequence[str]], shape: Shape, given: Collection[str]
) -> dict[str, int]:
    """The places, and those of the columns that know their own among the spare ones by what `rows` hold."""
    places = dict(places)

    @cache
    def spelled(place: int) -> tuple[str, list[str]]:
        cells = [row[place] for row in rows if place < len(row)]
        return words_of(headings[place]), [cell for cell in cells if cell not in ("", headings[place])]

    for column in shape.columns:
        if column.claims is None or column.name in places or column.name in given:
            continue
        needs = [need for need in shape.needs if any(column.name in option for option in need)]
        unmet = [need for need in shape.unmet({*places, *given}) if need in needs]
        if needs and not unmet:
            continue
        # A date that waits in vain for its time may be a whole start.
        idle = {name for need in unmet for option in need for name in option}
        taken = {place for name, place in places.items() if name not in idle}
        for place, heading in enumerate(headings):
            if not heading or place in taken:
                continue
            if column.claims(*spelled(place)):
                places = {name: each for name, each in places.items() if each != place} | {column.name: place}
                break
    return places
