"""Putting usage rates on file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Literal

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from recordkeeping.errors import AlreadyBilled, Refusal
from tariffs.engine.names import squeeze
from tariffs.engine.rates import RateTable, UsageRate
from tariffs.models import RATE_KEY, SHIPPED, Rate, Tariff

Change = Literal["added", "changed", "unchanged"]


@transaction.atomic
def record_rate(tariff: Tariff, rate: UsageRate, source: str, *, replace: bool = False) -> Change:
    """Add a rate, or correct the one for the same traffic and date. Call `check_rates` before committing."""
    element = _as_spelled(rate.element, tariff, Rate.objects.filter(superseded_at=None))
    key = {"element": element, "effective_date": rate.effective, **rate.scope._asdict()}
    values = {"unit": rate.unit, "rate": rate.figure, "source": source}
    standing = tariff.rates.select_for_update().filter(superseded_at=None, **key).first()
    if standing is None:
        tariff.rates.create(section=rate.section, **key, **values)
        return "added"
    section = rate.section or standing.section
    same_figure = (standing.unit, standing.rate) == (rate.unit, rate.figure)
    # An upgrade leaves a user's own figure alone.
    if (same_figure and section == standing.section) or (source == SHIPPED and standing.source != SHIPPED):
        return "unchanged"
    if standing.billed and not same_figure:
        if not replace:
            raise AlreadyBilled(
                f"{standing} has been billed. Give the new rate a later effective date, "
                "or load it as a replacement if the billed one was wrong."
            )
        standing.superseded_at = timezone.now()
        standing.save()
        tariff.rates.create(section=section, **key, **values)
    else:
        standing.unit, standing.rate, standing.section, standing.source = rate.unit, rate.figure, section, source
        standing.save()
    return "changed"


def _as_spelled(element: str, tariff: Tariff, rates: QuerySet[Rate]) -> str:
    """Every element that matches is charged, so a second spelling of one would bill its minutes twice."""
    names = set(rates.filter(tariff__in=tariff.lineage()).order_by().values_list("element", flat=True).distinct())
    alike = (name for name in sorted(names) if squeeze(name) == squeeze(element))
    return element if element in names else next(alike, " ".join(element.split()))


def check_rates(tariff: Tariff) -> None:
    """Refuse a table in which the rate for some traffic would be in doubt."""
    rates = [rate.frozen(tariff.code) for rate in tariff.rates.filter(superseded_at=None)]
    if problems := list(rate_problems(RateTable(tariff.code, rates))):
        raise Refusal("\n".join(problems))


def rate_problems(table: RateTable) -> Iterator[str]:
    for element in sorted({rate.element for rate in table.rates}):
        units = sorted({rate.unit for rate in table.rates if rate.element == element})
        if len(units) > 1:
            yield f"{table.tariff}, {element}: an element has one unit, and this has {' and '.join(units)}."
    for first, second in table.ties():
        yield (
            f"{table.tariff}, {first.element}: the rates for {first.scope} traffic and for {second.scope} traffic "
            "could tie, as both can match the same minute. Make one of them narrower."
        )


def mark_billed(rate_ids: Iterable[int]) -> None:
    Rate.objects.filter(pk__in=list(rate_ids), billed=False).update(billed=True)


@transaction.atomic
def enter_rate(rate: Rate, source: str) -> None:
    """Save a rate that someone has typed, new or edited."""
    others = Rate.objects.filter(superseded_at=None).exclude(pk=rate.pk)
    rate.element, rate.source = _as_spelled(rate.element, rate.tariff, others), source
    if twin := others.filter(**{name: getattr(rate, name) for name in RATE_KEY}).first():
        raise Refusal(f"{twin} is already on file. Change that one, or give this one another date.")
    rate.save()
    check_rates(rate.tariff)


@transaction.atomic
def supersede_rate(wrong: Rate, figure: Decimal | None, source: str) -> Rate:
    """Put the right figure in place of a billed one, from the same date. Issued invoices stay as they are."""
    if wrong.superseded_at:
        raise Refusal("This rate has already been superseded.")
    if figure == wrong.rate:
        raise Refusal("That is the figure on file.")
    record_rate(wrong.tariff, replace(wrong.frozen(wrong.tariff.code), figure=figure), source, replace=True)
    return Rate.objects.get(superseded_at=None, **{name: getattr(wrong, name) for name in RATE_KEY})
