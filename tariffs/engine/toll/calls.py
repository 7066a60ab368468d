"""The price of one call."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from tariffs.engine.durations import SECOND, seconds_of
from tariffs.engine.lines import Hold
from tariffs.engine.money import ZERO, Number, dollars, figure, to_places
from tariffs.engine.toll.catalog import Catalog, Offer
from tariffs.engine.toll.services import ANY_TIME, Band, Rates, Service, period_charged, rate_in, varies
from tariffs.engine.toll.values import Call

ROUNDED = {"up": "rounded up", "down": "rounded down", "nearest": "rounded"}

# Billed seconds, by their rate period and their rate a minute.
Pieces = dict[tuple[str, Decimal], int]


class Price(NamedTuple):
    billed_seconds: int
    included_seconds: int
    pieces: Pieces
    time: Decimal
    per_call: Decimal
    payphone: Decimal

    @property
    def amount(self) -> Decimal:
        return self.time + self.per_call + self.payphone


UNANSWERED = Price(0, 0, {}, ZERO, ZERO, ZERO)


def rounded(value: Number, divisor: int, places: int, rounding: str) -> Decimal:
    """A positive value over a divisor, to so many places."""
    numerator, denominator = value.as_integer_ratio()
    whole, rest = divmod(numerator * 10**places, denominator * divisor)
    goes_up = rest > 0 if rounding == "up" else rounding == "nearest" and 2 * rest >= denominator * divisor
    return Decimal(whole + goes_up).scaleb(-places)


def minutes(seconds: Number) -> Decimal:
    return to_places(Fraction(seconds) / 60, 4)


def price_call(catalog: Catalog, offer: Offer, code: str, call: Call, adp: int | None, allowance: int = 0) -> Price:
    """Price a call as the service with this code. Its first `allowance` seconds are already paid for."""
    if call.milliseconds <= 0:
        return UNANSWERED
    service = offer.services[code]
    per_call = service.per_call or ZERO
    payphone = (call.payphone and service.payphone) or ZERO
    if not service.timed:
        return Price(0, 0, {}, ZERO, per_call, payphone)
    billed = service.timing.billed_seconds(call.milliseconds)
    included = min(billed, allowance)
    try:
        pieces = _pieces(catalog, service, _band(service, call, adp), call, included, billed)
    except Hold as lack:
        raise Hold(f"{offer.code} cannot price the {call}: {lack}.") from None
    rounding = catalog.rules(call.start.date()).rounding
    time = rounded(sum(rate * seconds for (_, rate), seconds in pieces.items()), 60, 2, rounding)
    return Price(billed, included, pieces, time, per_call, payphone)


def _band(service: Service, call: Call, adp: int | None) -> Band | Service:
    if not service.bands:
        return service
    measure = call.miles if service.banded_by == "miles" else adp
    if measure is None and service.banded_by == "miles":
        raise Hold("its rate depends on distance. Load the call again with its miles, as a replacement")
    if measure is None:
        raise Hold("its rate depends on the facility's size. Enter the subscription's adp")
    for band in reversed(service.bands):
        if band.at_least <= measure:
            return band
    raise Hold(f"no band covers {measure} ({service.banded_by}). Add one to the tariff's file")


def _pieces(catalog: Catalog, service: Service, band: Band | Service, call: Call, start: int, end: int) -> Pieces:
    """Each increment takes the rate period that it begins in (CBTS §3.4.2)."""
    later: Rates = band.per_minute or {}
    if not band.first_minute and not varies(later):
        return {(ANY_TIME, later[ANY_TIME]): end - start} if end > start else {}
    first = band.first_minute or later
    pieces: Pieces = {}
    timed = varies(first) or varies(later)
    spans = catalog.clock(call.start.date()).spans(call.start, end * SECOND) if timed else [None]
    elapsed = 0
    for span in spans:
        elapsed += span.milliseconds if span else end * SECOND
        reached = service.timing.billed_seconds(elapsed)
        for rates, until in ((first, min(reached, 60)), (later, reached)):
            if until > start:
                period = period_charged(rates, span) if span else ANY_TIME
                key = (period, rate_in(rates, period))
                pieces[key] = pieces.get(key, 0) + until - start
                start = until
    return pieces


def call_steps(service: Service, rounding: str, call: Call, adp: int | None, price: Price) -> list[str]:
    """The working of a call's price, as sentences."""
    if call.milliseconds <= 0:
        return ["The call was not answered, so there is no charge."]
    steps = _time_steps(service, rounding, call, adp, price) if service.timed else []
    if price.per_call:
        steps.append(f"The charge for each call is {dollars(price.per_call)}.")
    if price.payphone:
        steps.append(f"The payphone surcharge is {dollars(price.payphone)}.")
    return steps


def _time_steps(service: Service, rounding: str, call: Call, adp: int | None, price: Price) -> list[str]:
    timing, band = service.timing, _band(service, call, adp)
    steps = [
        f"{figure(seconds_of(call.milliseconds))} seconds are billed as {price.billed_seconds:,}: "
        f"{timing.minimum} at least, then steps of {timing.increment}."
    ]
    if isinstance(band, Band):
        measure = f"A distance of {call.miles} miles" if service.banded_by == "miles" else f"A population of {adp}"
        steps.append(f"{measure} is in the band that starts at {band.at_least:,}.")
    for (period, rate), seconds in price.pieces.items():
        when = "" if period == ANY_TIME else f" in the {period} period"
        cost = dollars(to_places(Fraction(rate) * seconds / 60, 6))
        steps.append(f"{figure(minutes(seconds))} min{when} × {dollars(rate)} = {cost}.")
    return [*steps, f"The charge for time, {ROUNDED[rounding]} to the cent, is {dollars(price.time)}."]
