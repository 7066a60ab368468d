"""Installing tariff files."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from textwrap import indent
from typing import Any

import yaml
from django.db import transaction

from recordkeeping.errors import Refusal
from tariffs.engine.filing import Filing, FilingError, Heading, read_filing
from tariffs.engine.names import squeeze
from tariffs.engine.parts import Part
from tariffs.engine.promotions import Promotions, breaches
from tariffs.engine.toll.plans import Plans
from tariffs.engine.wording import in_section
from tariffs.models import SHIPPED, Provision, Tariff
from tariffs.operations.rates import Change, record_rates
from tariffs.queries import TariffBook


@dataclass(frozen=True)
class Installed:
    tariff: Tariff
    is_new: bool
    # How many rates and provisions were added, changed and unchanged.
    changes: Counter[Change]


def install_tariff_file(text: str, source: str, *, replace: bool = False, add: bool = False) -> Installed:
    """What is on file and not in this text stays: a file adds to a tariff's history."""
    return _install(_read(text), source, replace, add)


def code_in(text: str) -> str:
    """Of the tariff that a file is for."""
    return _read(text).heading.code


def _read(text: str) -> Filing:
    try:
        return read_filing(text)
    except FilingError as error:
        raise Refusal(str(error)) from error


def clauses_as_text(content: dict[str, Any]) -> str:
    """A provision's content as `amend_provision` takes it."""
    clauses = {key: value for key, value in content.items() if key != "effective"}
    return yaml.safe_dump(clauses, sort_keys=False, allow_unicode=True, default_flow_style=False)


def amend_provision(provision: Provision, day: date, text: str, source: str) -> Provision:
    """Adds the version from that day, or writes over it. The text is the part as a tariff file has it."""
    body = indent(f"effective: {day}\n{text}", "  ")
    install_tariff_file(f"{provision.key}:\n{body}\n{yaml.safe_dump({'code': provision.tariff.code})}", source)
    return provision.tariff.provisions.get(key=provision.key, effective_date=day)


@transaction.atomic
def install_library() -> list[Installed]:
    return [_install(filing, SHIPPED, replace=True, add=True) for filing in _library()]


@cache
def _library() -> list[Filing]:
    """A tariff comes after the one that it extends."""
    shipped = (file for file in files("tariffs").joinpath("library").iterdir() if file.name.endswith(".yaml"))
    filings = (read_filing(file.read_text(encoding="utf-8")) for file in shipped)
    return sorted(filings, key=lambda filing: (bool(filing.heading.extends), filing.heading.code))


@transaction.atomic
def _install(filing: Filing, source: str, replace: bool, add: bool) -> Installed:
    _refuse_repeats(filing)
    tariff, is_new = _record_heading(filing.heading, overwrite=source != SHIPPED)
    changes = record_rates(tariff, filing.rates, source, replace=replace, add=add)
    changes.update(record_part(tariff, part, source) for part in filing.parts)
    if any(isinstance(part, Promotions) for part in filing.parts):
        _check_promotions(tariff)
    return Installed(tariff, is_new, changes)


def _refuse_repeats(filing: Filing) -> None:
    counts = Counter((squeeze(each.element), each.scope, each.place.key, each.effective) for each in filing.rates)
    for rate in filing.rates:
        if (count := counts[squeeze(rate.element), rate.scope, rate.place.key, rate.effective]) > 1:
            raise Refusal(f"elements > {rate.element}: {rate.applies_to} has {count} rates from {rate.effective}.")


def _check_promotions(tariff: Tariff) -> None:
    versions = (Promotions.model_validate(each.content) for each in tariff.provisions.filter(key=Promotions.key))
    # A later version of a promotion's entry corrects the earlier one.
    offered = {(code, each.first_day): each for version in versions for code, each in version.entries.items()}
    if limit := TariffBook(tariff).terms(date.max).promotion_limit:
        cited = in_section(limit.section)
        if problems := [f"promotions: {breach}{cited}." for breach in breaches(offered.values(), limit)]:
            raise Refusal("\n".join(problems))


def _record_heading(heading: Heading, overwrite: bool) -> tuple[Tariff, bool]:
    values: dict[str, object] = heading.model_dump(include={"name", "issuer", "state", "filing"}, exclude_unset=True)
    if heading.extends:
        base = values["extends"] = Tariff.objects.filter(code=heading.extends).first()
        if base is None:
            raise Refusal(f"extends '{heading.extends}': there is no such tariff. Load it first.")
        if heading.code in [each.code for each in base.lineage()]:
            raise Refusal(f"extends '{heading.extends}': a tariff cannot build on itself.")
    tariff, is_new = Tariff.objects.get_or_create(code=heading.code, defaults=values)
    if overwrite and any(getattr(tariff, name) != value for name, value in values.items()):
        for name, value in values.items():
            setattr(tariff, name, value)
        tariff.save()
    return tariff, is_new


def record_part(tariff: Tariff, part: Part, source: str) -> Change:
    content = part.as_filed()
    provision, is_new = tariff.provisions.get_or_create(
        key=part.key, effective_date=part.effective, defaults={"content": content, "source": source}
    )
    if is_new:
        return "added"
    if source == SHIPPED and provision.source != SHIPPED:
        # An upgrade leaves a user's own version alone, but for the plans that it lacks.
        if not isinstance(part, Plans):
            return "unchanged"
        content, source = Plans.model_validate(provision.content).keeping(part).as_filed(), provision.source
    elif source != SHIPPED and isinstance(part, Plans):
        content = part.keeping(Plans.model_validate(provision.content)).as_filed()
    if provision.content == content:
        return "unchanged"
    provision.content, provision.source = content, source
    provision.save()
    return "changed"
