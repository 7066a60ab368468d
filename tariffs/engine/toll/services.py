"""What a tariff file says about one kind of call: its timing, its rates and its per-call charges."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tariffs.engine.durations import SECOND
from tariffs.engine.lines import Hold
from tariffs.engine.parts import Clause, Count, Exact
from tariffs.engine.toll.codes import Code
from tariffs.engine.toll.periods import Span

ANY_TIME = "any"

Name = Annotated[str, Field(min_length=1, max_length=60)]
Amount = Annotated[Exact, Field(max_digits=11, decimal_places=2)]
# One figure for all hours, or one for each rate period.
Rates = Annotated[
    dict[Code, Annotated[Exact, Field(le=100_000)]],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, dict) else {ANY_TIME: value}),
]


def varies(rates: Rates) -> bool:
    return len(rates) > 1 or ANY_TIME not in rates


def rate_in(rates: Rates, period: str) -> Decimal:
    rate = rates.get(period, rates.get(ANY_TIME))
    if rate is None:
        raise Hold(f"it has no rate for the {period} period. Add one to the tariff's file")
    return rate


def period_charged(rates: Rates, span: Span) -> str:
    """The span's own period, or on a holiday the cheaper of that and the holiday period."""
    if span.instead is not None and rate_in(rates, span.instead) < rate_in(rates, span.period):
        return span.instead
    return span.period


class Timing(Clause):
    """Written as 30/6: thirty seconds at least, then steps of six."""

    minimum: int = Field(ge=1, le=3600)
    increment: int = Field(ge=1, le=3600)

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        minimum, slash, increment = value.partition("/")
        if not slash:
            raise ValueError("write the minimum and the increment in seconds, such as 30/6")
        return {"minimum": minimum, "increment": increment}

    def billed_seconds(self, milliseconds: int) -> int:
        if milliseconds <= 0:
            return 0
        beyond = max(0, milliseconds - self.minimum * SECOND)
        return self.minimum + -(-beyond // (self.increment * SECOND)) * self.increment


class Band(Clause):
    """The rates from so many miles, or so many inmates, up to the next band."""

    at_least: Count
    per_minute: Rates
    first_minute: Rates | None = None


class Service(Clause):
    name: Name
    aliases: tuple[Code, ...] = ()
    jurisdiction: Literal["intrastate", "interstate"] = "intrastate"
    timing: Timing = Timing(minimum=60, increment=60)
    per_minute: Rates | None = None
    first_minute: Rates | None = None
    banded_by: Literal["miles", "adp"] | None = None
    bands: tuple[Band, ...] = ()
    per_call: Amount | None = None
    payphone: Amount | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.bands) != bool(self.banded_by):
            raise ValueError("bands and banded_by go together")
        if self.bands and self.per_minute:
            raise ValueError("give either per_minute or bands")
        if self.first_minute and not self.per_minute:
            raise ValueError("first_minute needs per_minute for the minutes after it")
        if any(lower.at_least >= higher.at_least for lower, higher in pairwise(self.bands)):
            raise ValueError("list the bands from the lowest to the highest")
        return self

    @property
    def timed(self) -> bool:
        return bool(self.per_minute or self.bands)


def _copy_likes(services: Any) -> Any:
    """`like: collect` takes whatever a service leaves out from one listed before it."""
    if not isinstance(services, dict):
        return services
    copied: dict[str, Any] = {}
    for code, service in services.items():
        if isinstance(service, dict) and "like" in service:
            own = dict(service)
            model = copied.get(str(own.pop("like")))
            if not isinstance(model, dict):
                raise ValueError(f"{code} is like {service['like']}, which is not listed before it")
            service = model | {"aliases": ()} | own
        copied[code] = service
    return copied


Services = Annotated[dict[Code, Service], BeforeValidator(_copy_likes)]
