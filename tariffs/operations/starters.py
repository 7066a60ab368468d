"""Copying a starter tariff, and fitting its elements to a company's own filing."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from importlib.resources import files

import yaml
from django.db import transaction
from django.db.models import ProtectedError

from recordkeeping.entering import validate_printable
from recordkeeping.errors import Refusal
from tariffs.engine.names import did_you_mean, squeeze
from tariffs.engine.network import names_in
from tariffs.engine.starters import Purpose, Starter
from tariffs.models import Rate, Tariff
from tariffs.operations.filings import record_part

SOURCE = "starter: "
MOST_ZONES = 20
LONGEST_ZONE = 60


@cache
def starters() -> dict[str, Starter]:
    found = {}
    for file in sorted(files("tariffs").joinpath("library", "starters").iterdir(), key=lambda file: file.name):
        key = file.name.removesuffix(".yaml")
        found[key] = Starter(key=key, **yaml.safe_load(file.read_text(encoding="utf-8")))
    return found


@transaction.atomic
def copy_starter(
    key: str, codes: Mapping[Purpose, str], effective_date: date, *, state: str = "", zones: str = ""
) -> dict[Purpose, Tariff]:
    """Start a tariff for each purpose that is given a code. `zones` are names with ; between them."""
    if (starter := starters().get(key)) is None:
        raise Refusal(f"There is no starter named {key}. Choose {' or '.join(starters())}.")
    names = _zone_names(starter, zones)
    wanted = {purpose: code.strip().upper() for purpose, code in codes.items() if code.strip()}
    if not wanted:
        raise Refusal("Give a code for at least one tariff.")
    if len(set(wanted.values())) < len(wanted):
        raise Refusal("Give each tariff a code of its own.")
    validate_printable(" ".join([*wanted.values(), *names]))
    copies, source = {}, f"{SOURCE}{starter.name.lower()}"
    for purpose, code in wanted.items():
        if Tariff.objects.filter(code__iexact=code).exists():
            raise Refusal(f"{code} is already on file. Choose another code, or leave it out and use that tariff.")
        pattern = starter.tariffs[purpose]
        tariff = copies[purpose] = Tariff(
            code=code, name=pattern.name, state="" if purpose == Purpose.INTERSTATE else state
        )
        tariff.full_clean()
        tariff.save()
        for rate in pattern.rates(code, purpose, effective_date, names):
            Rate.of(tariff, rate, source).save()
        for part in pattern.parts(effective_date):
            record_part(tariff, part, source)
    return copies


def _zone_names(starter: Starter, zones: str) -> list[str]:
    names = names_in(zones)
    if names and not starter.has_zones:
        raise Refusal(f"The starter for a {starter.name.lower()} has no rates by zone. Leave the zones empty.")
    if len(names) > MOST_ZONES:
        raise Refusal(f"A copy can start with {MOST_ZONES} zones at most. Load the others' rates as a rate sheet.")
    if long := next((name for name in names if len(name) > LONGEST_ZONE), None):
        raise Refusal(f"A zone's name has {LONGEST_ZONE} characters at most: '{long}'. Put ; between zones.")
    return names


def is_unbilled_copy(tariff: Tariff) -> bool:
    copied = any(rows.filter(source__startswith=SOURCE).exists() for rows in (tariff.rates, tariff.provisions))
    return copied and not tariff.rates.filter(billed=True).exists()


@transaction.atomic
def discard_copy(tariff: Tariff) -> None:
    """Undo a copy, with whatever has been entered in it."""
    if not is_unbilled_copy(tariff):
        raise Refusal("Only a starter's copy can be discarded, and only until its rates are billed.")
    tariff.rates.all().delete()
    tariff.provisions.all().delete()
    try:
        tariff.delete()
    except ProtectedError:
        raise Refusal(f"An account or another tariff uses {tariff}, so it has to stay.") from None


def droppable_elements(tariff: Tariff) -> list[str]:
    """Its own elements that no invoice has used."""
    billed = tariff.rates.filter(billed=True).values("element")
    return sorted(set(tariff.rates.exclude(element__in=billed).values_list("element", flat=True)))


@transaction.atomic
def drop_elements(tariff: Tariff, elements: Iterable[str]) -> list[str]:
    """Remove every row of elements that have never been billed, and give their names as they were on file."""
    rows = list(tariff.rates.select_for_update())
    dropped = {_as_on_file(tariff, rows, element) for element in elements}
    for row in rows:
        if row.element in dropped:
            if row.billed:
                raise Refusal(f"{row.element} has been billed, so it stays on file. Give its rates a last day.")
            row.delete()
    return sorted(dropped)


def uncited_elements(tariff: Tariff) -> list[str]:
    return sorted(set(tariff.rates.filter(section="", superseded_at=None).values_list("element", flat=True)))


@transaction.atomic
def cite_sections(tariff: Tariff, sections: Mapping[str, str]) -> int:
    """Give a section, by element, to each rate that has none, and count them. Issued invoices do not change."""
    rows = list(tariff.rates.filter(superseded_at=None).select_for_update())
    given = {_as_on_file(tariff, rows, element): each.strip("§ ") for element, each in sections.items()}
    validate_printable(" ".join(given.values()))
    cited = [row for row in rows if given.get(row.element) and not row.section]
    for row in cited:
        row.section = given[row.element]
        row.save(update_fields=["section"])
    return len(cited)


def _as_on_file(tariff: Tariff, rows: list[Rate], element: str) -> str:
    names = {squeeze(row.element): row.element for row in rows}
    if squeeze(element) not in names:
        raise Refusal(f"{tariff} has no element of its own named {element}.{did_you_mean(element, names.values())}")
    return names[squeeze(element)]
