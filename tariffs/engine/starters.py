"""Starter tariffs: the usual elements of a kind of company, with no figures."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from tariffs.engine.circuits.schedule import Services
from tariffs.engine.one_time import ChargeList
from tariffs.engine.parts import Part
from tariffs.engine.rates import Place, Scope, UsageRate
from tariffs.engine.traffic import Direction, Routing, Traffic, Unit


class Purpose(StrEnum):
    """Which of an account's tariffs it is, by the jurisdiction that it prices."""

    INTRASTATE = "intrastate"
    INTERSTATE = "interstate"
    LOCAL = "local"


class _Entry(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class StarterRow(_Entry):
    direction: Direction | None = None
    traffic: Traffic | None = None
    by_zone: bool = False
    rate: Literal["interstate"] | None = None


class StarterElement(_Entry):
    name: str
    unit: Unit
    routing: Routing | None = None
    rates: tuple[StarterRow, ...]


class StarterTariff(_Entry):
    name: str
    elements: tuple[StarterElement, ...]
    circuit_services: dict[str, Any] = {}
    charges: dict[str, Any] = {}

    def rates(self, code: str, purpose: Purpose, day: date, zones: Sequence[str]) -> Iterator[UsageRate]:
        for element in self.elements:
            for row in element.rates:
                words = (purpose, row.direction, element.routing, row.traffic)
                for zone in zones if row.by_zone and zones else [""]:
                    yield UsageRate(
                        tariff=code,
                        element=element.name,
                        unit=element.unit.value,
                        figure=None,
                        unpriced=row.rate is None,
                        effective=day,
                        scope=Scope(*(str(word or "") for word in words)),
                        place=Place(zone),
                    )

    def parts(self, day: date) -> list[Part]:
        listings: list[tuple[type[Part], dict[str, Any]]] = [
            (Services, self.circuit_services),
            (ChargeList, self.charges),
        ]
        return [kind.model_validate({"effective": day, **entries}) for kind, entries in listings if entries]


class Starter(_Entry):
    key: str
    name: str
    about: str
    tariffs: dict[Purpose, StarterTariff]

    @property
    def has_zones(self) -> bool:
        elements = (element for tariff in self.tariffs.values() for element in tariff.elements)
        return any(row.by_zone for element in elements for row in element.rates)
