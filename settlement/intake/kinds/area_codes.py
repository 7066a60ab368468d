"""Area codes: NANPA's report as it is published, or a plain list."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from settlement.intake.calls.area_codes import TOLL_FREE, area_codes
from settlement.intake.kind import Job, Kind, Summary
from settlement.intake.reader.numbers import Whole
from settlement.intake.reader.problems import BadCell
from settlement.intake.reader.shapes import Column, Row
from settlement.intake.reader.values import State, Text, YesNo
from settlement.intake.rows import briefly, take_rows
from settlement.usage.models import AreaCode
from tariffs.engine.names import did_you_mean, squeeze

if TYPE_CHECKING:
    from settlement.intake.reader.table import Table

UNITED_STATES = ("", "us", "usa", "unitedstates", "unitedstatesamerica", "america", "usterritory", "usterritories")
TERRITORIES = {
    "AS": (),
    "GU": (),
    "MP": ("CNMI", "Northern Marianas", "Mariana Islands", "N. Mariana Islands"),
    "PR": (),
    "VI": ("USVI", "US Virgin Islands", "United States Virgin Islands", "Virgin Islands, U.S."),
}
CANADA = (
    "CA, CAN, AB, BC, MB, NB, NL, NS, NT, NU, ON, PE, QC, SK, YT, Alberta, British Columbia, Manitoba, New Brunswick, "
    "Newfoundland, Newfoundland and Labrador, Northwest Territories, Nova Scotia, Nunavut, Ontario, "
    "Prince Edward Island, Quebec, Québec, Saskatchewan, Yukon"
)


def _key(name: str) -> str:
    """The same for "St. Kitts & Nevis" and "Saint Kitts and Nevis"."""
    plain = re.sub(r"\b(and|the|of|commonwealth|islands?)\b", " ", name.lower())
    return squeeze(re.sub(r"\bsaint\b", "st", plain))


STATES = {
    **{_key(name): each[:2] for each in State.NAMES.split(", ") for name in (each[:2], each[3:])},
    **{_key(name): code for code, names in TERRITORIES.items() for name in names},
    _key("Washington, D.C."): "DC",
}


def load(table: "Table", job: Job) -> Summary:
    known = area_codes()
    notes: list[str] = []
    # As they are spelled on file, so that one country's codes stay together.
    countries = {_key(place): place for place in known.values() if len(place) > 2 and place != TOLL_FREE}
    countries |= dict.fromkeys(map(_key, CANADA.split(", ")), "CANADA")

    def take(row: Row) -> str:
        code, place = str(row["area_code"]), _place(row, countries)
        old = known.get(code)
        if not place:
            return "with no place"
        if place == old:
            return "unchanged"
        AreaCode.objects.update_or_create(code=code, defaults={"place": place})
        known[code] = place
        notes.append(f"{code} goes from {old} to {place}." if old else f"{code} is in {place}.")
        return "changed" if old else "added"

    summary = take_rows(table, take, key=["area_code"])
    summary.notes = briefly(notes)
    return summary


def _place(row: Row, countries: Mapping[str, str]) -> str:
    """Nothing for a code that is not yet assigned, or that serves no one place."""
    location, country = row["location"] or "", row["country"] or ""
    if squeeze(TOLL_FREE) in (squeeze(row["service"] or ""), squeeze(location)):
        # Codes such as 822 are only set aside for toll-free service.
        return "" if row["in_service"] is False else TOLL_FREE
    if row["assigned"] is False or row["use"] == "N":
        return ""
    if _key(country) not in UNITED_STATES:
        # Some lists give a territory as a country.
        territory = STATES.get(_key(country), "")
        place = territory if territory in TERRITORIES else countries.get(_key(country))
        return place or (country.upper() if location else "")
    name = _key(re.sub(r"(?i),\s*(u\.?s\.?a?\.?|united states( of america)?)$", "", location))
    if place := STATES.get(name) or (None if country else countries.get(name)):
        return place
    if not location:
        return ""
    hint = did_you_mean(location, (each[3:] for each in State.NAMES.split(", ")))
    raise BadCell(
        "location", f"is not a state or a territory.{hint} A place outside the United States needs its country."
    )


KIND = Kind(
    name="area_codes",
    title="Area codes",
    about="NANPA's area code report, to add the codes that are newer than this program.",
    columns=[
        Column("area_code", Whole(least=200, most=999), ("NPA", "NPA_ID")),
        Column(
            "location",
            Text(60),
            ("state",),
            help='A state or territory, or "toll-free".',
            loose=("state/province", "state or territory", "state/territory", "territory", "province"),
        ).optional(),
        Column("country", Text(60), help="US, if blank.").optional(),
        Column("service", Text()).optional(),
        Column("use", Text(), help="N for a code that serves no one place.").optional(),
        Column("assigned", YesNo()).optional(),
        Column("in_service", YesNo()).optional(),
    ],
    load=load,
    overwritten=lambda upload: True,
)
