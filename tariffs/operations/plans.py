"""The two changes to a toll tariff that its filing leaves to staff: usage tiers and rate holidays."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from pydantic import ValidationError

from recordkeeping.errors import Refusal
from recordkeeping.history import current_actor
from tariffs.engine.parts import Part
from tariffs.engine.terms import WEEKDAYS, Holiday
from tariffs.engine.toll.periods import RatePeriods
from tariffs.engine.toll.plans import Plans
from tariffs.models import Tariff
from tariffs.operations.filings import record_part
from tariffs.queries import TariffBook

REPEATS = [
    ("date", "On the same date each year"),
    ("weekday", "On the same weekday, such as the fourth Thursday"),
    ("last", "On the month's last such weekday"),
]


def tiered_plans(tariff: Tariff) -> dict[str, str]:
    """The names, by code, of the plans in which the tier that a month reaches prices all its minutes."""
    offers = TariffBook(tariff).plans.latest.values()
    return {each.code: each.plan.name for each in offers if each.plan.pool and each.plan.pool.pricing == "volume"}


@transaction.atomic
def set_tiers(tariff: Tariff, code: str, effective: date, tiers: Sequence[dict[str, str]]) -> None:
    """A version of the plan that differs from the one in force only in its pool's tiers."""
    offer = TariffBook(tariff).plans.find(code, effective)
    if offer is None or offer.plan.pool is None:
        raise Refusal(f"{tariff} has no plan {code} with usage tiers on {effective}.")
    plan = offer.plan.model_copy(update={"services": offer.services, "includes": ()})
    changed = plan.model_dump(mode="json", exclude_unset=True)
    changed["pool"]["tiers"] = list(tiers)
    same_day = tariff.provisions.filter(key=Plans.key, effective_date=effective).first()
    content: dict[str, Any] = same_day.content if same_day else {"effective": effective, "offered": {}}
    _record(tariff, Plans, content | {"offered": content["offered"] | {code: changed}})


def yearly_holiday(name: str, day: date, repeats: str) -> Holiday:
    """The holiday that first falls on this day, and comes back in one of the ways of `REPEATS`."""
    if repeats == "date":
        return Holiday.model_validate({"name": name, "month": day.month, "day": day.day})
    week = -1 if repeats == "last" or day.day > 28 else (day.day + 6) // 7
    return Holiday.model_validate({"name": name, "month": day.month, "weekday": WEEKDAYS[day.weekday()], "week": week})


@transaction.atomic
def add_holiday(tariff: Tariff, holiday: Holiday, effective: date) -> None:
    """It goes into the rate periods in force on that day, and into every later version."""
    book = TariffBook(tariff)
    later = tariff.provisions.filter(key=RatePeriods.key, effective_date__gt=effective)
    for day in [effective, *later.values_list("effective_date", flat=True)]:
        if (periods := book.part(RatePeriods, day)) is None:
            raise Refusal(f"{tariff} has no rate periods on {day}.")
        if any(each.date_in(day.year) == holiday.date_in(day.year) for each in periods.holidays):
            raise Refusal(f"That day is already a holiday of {tariff}.")
        changes = {"effective": day, "holidays": [*periods.holidays, holiday]}
        _record(tariff, RatePeriods, periods.model_dump(exclude_unset=True) | changes)


def _record(tariff: Tariff, kind: type[Part], content: dict[str, Any]) -> None:
    try:
        part = kind.model_validate(content)
    except ValidationError as error:
        reasons = (fault["msg"].removeprefix("Value error, ") for fault in error.errors())
        raise Refusal("\n".join(f"{reason[0].upper()}{reason[1:]}." for reason in reasons)) from error
    record_part(tariff, part, f"entered by {current_actor()}")
