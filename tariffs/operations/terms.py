"""First terms for a tariff that came as a rate sheet or was typed in. Later versions are amendments."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from recordkeeping.errors import Refusal
from tariffs.engine.access.factors import FactorRules
from tariffs.engine.terms import Terms
from tariffs.engine.traffic import Direction
from tariffs.models import Provision, Tariff
from tariffs.operations.filings import record_part

GENERAL_PARTS = (Terms.key, FactorRules.key)
MOST_DAYS = 3650
# 365% a year. More is a percentage that was typed as a factor.
MOST_DAILY_FACTOR = Decimal("0.01")


def has_no_terms(tariff: Tariff) -> bool:
    return not Provision.objects.filter(tariff__in=tariff.lineage(), key__in=GENERAL_PARTS).exists()


@transaction.atomic
def set_first_terms(
    tariff: Tariff,
    source: str,
    *,
    effective_date: date,
    piu: Decimal,
    pvu: bool,
    late_percent: Decimal | None = None,
    late_daily_factor: Decimal | None = None,
    compounded: bool = False,
    pvu_terminating: bool = False,
    unknown_floor: Decimal | None = None,
    **days: int | None,
) -> None:
    """`days` are those of `due`, `billing_limit` and `dispute_limit`."""
    if not has_no_terms(tariff):
        raise Refusal(f"{tariff} has terms already. Amend them under Provisions.")
    dated = {"effective": effective_date}
    terms: dict[str, Any] = {name: {"days": count} for name, count in days.items() if count}
    if late_percent and late_daily_factor:
        raise Refusal("Give the late charge as a percentage a month or as a daily factor, not both.")
    if compounded and not late_daily_factor:
        raise Refusal("Only a daily factor can be compounded.")
    if late_daily_factor:
        terms["late_charge"] = {"daily_factor": late_daily_factor} | ({"compounded": True} if compounded else {})
    if late_percent:
        terms["late_charge"] = {"monthly_percent": late_percent}
    factors: dict[str, Any] = {"piu": {"default": piu}, "pvu": {"applies": pvu}}
    if pvu_terminating and not pvu:
        raise Refusal("The PVU cannot split terminating minutes where it does not apply at all.")
    if pvu_terminating:
        factors["pvu"]["applies_to"] = list(Direction)
    if unknown_floor is not None:
        factors["piu"]["unknown_floor"] = unknown_floor
    for part in (Terms.model_validate(dated | terms), FactorRules.model_validate(dated | factors)):
        record_part(tariff, part, source)
