"""What one call would cost under a plan."""

from datetime import datetime

from django.utils import timezone

from recordkeeping.errors import Refusal
from tariffs.engine.durations import SECOND
from tariffs.engine.lines import Hold
from tariffs.engine.toll.catalog import Catalog
from tariffs.engine.toll.quote import Quote, quote
from tariffs.engine.toll.values import Call

MOST_MILES = 25_000
MEASURES = {"miles": "Miles", "adp": "ADP"}


def price_a_call(
    catalog: Catalog,
    plan: str,
    start: datetime,
    seconds: int,
    service: str = "",
    miles: int | None = None,
    adp: int | None = None,
    payphone: bool = False,
) -> tuple[Call, Quote]:
    """With no service, it is the plan's main one."""
    offer = catalog.latest.get(plan)
    if offer is None or not offer.services:
        raise Refusal(f"The tariff has no plan {plan} that prices calls.")
    if not 1900 <= start.year < 9000:
        raise Refusal("Check the year.")
    service = service or offer.main_service
    measure = getattr(offer.services.get(service), "banded_by", None)
    if measure and {"miles": miles, "adp": adp}[measure] is None:
        raise Hold(f"The rate depends on the {MEASURES[measure]}: fill that in.")
    call = Call(timezone.localtime(start), seconds * SECOND, service, miles, payphone)
    return call, quote(catalog, plan, call, adp)
