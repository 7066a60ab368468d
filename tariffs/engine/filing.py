"""Reading a tariff file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, model_validator

from tariffs.engine.access.discount import ContractDiscount
from tariffs.engine.access.factors import FactorRules
from tariffs.engine.circuits.schedule import CircuitRules, Services
from tariffs.engine.credits import Credits
from tariffs.engine.one_time import ChargeList
from tariffs.engine.parts import Clause, Count, Exact, Part
from tariffs.engine.promotions import Promotions
from tariffs.engine.rates import INTERSTATE, Place, Scope, UsageRate, read_mirror
from tariffs.engine.terms import Terms
from tariffs.engine.toll.periods import RatePeriods
from tariffs.engine.toll.plans import CallRules, Plans
from tariffs.engine.traffic import Direction, Jurisdiction, Routing, Traffic, Unit

PARTS: dict[str, type[Part]] = {
    part.key: part
    for part in (
        Terms,
        FactorRules,
        ContractDiscount,
        Services,
        CircuitRules,
        ChargeList,
        Credits,
        Promotions,
        RatePeriods,
        CallRules,
        Plans,
    )
}
# Aliases can make a small file unfold without end.
MOST_VALUES = 200_000
# "rate: interstate: Transport" is how people write it, though YAML wants quotes round a value with a colon.
UNQUOTED_MIRROR = re.compile(r"""(?m)((?:^|[{,-]) *rate: +)(interstate: +[^,{}\[\]#"'\\\n]+?)(?= *(?:[,}#]|\r?$))""")

Code = Annotated[str, StringConstraints(strip_whitespace=True, to_upper=True, min_length=1, max_length=40)]
Model = TypeVar("Model", bound=BaseModel)


class FilingError(Exception):
    """All that is wrong with a tariff file, each problem with its place."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class RateEntry(Clause):
    rate: Exact | None
    mirrors: str = Field("", max_length=100)
    effective: date
    jurisdiction: Jurisdiction | None = None
    direction: Direction | None = None
    routing: Routing | None = None
    traffic: Traffic | None = None
    zone: str = Field("", max_length=60)
    segment: str = Field("", max_length=40)
    over_miles: Count | None = None
    to_miles: Count | None = None
    until: date | None = None

    @model_validator(mode="before")
    @classmethod
    def _figure_or_mirror(cls, entry: Any) -> Any:
        rate = entry.get("rate") if isinstance(entry, dict) else None
        if isinstance(rate, dict) and list(rate) == [INTERSTATE] and isinstance(rate[INTERSTATE], str):
            rate = f"{INTERSTATE}: {rate[INTERSTATE]}"
        if isinstance(rate, str) and (mirrors := read_mirror(rate)) is not None:
            return {"mirrors": mirrors, **entry, "rate": None}
        return entry


class Element(Clause):
    name: str = Field(min_length=1, max_length=100)
    unit: Unit
    rates: tuple[RateEntry, ...] = Field(min_length=1)


class Heading(BaseModel):
    model_config = ConfigDict(frozen=True)

    code: Code
    name: str = Field("", max_length=200)
    issuer: str = Field("", max_length=200)
    state: str = Field("", pattern=r"^([A-Z]{2})?$")
    filing: str = Field("", max_length=1000)
    extends: Code | None = None
    elements: tuple[Element, ...] = ()


@dataclass(frozen=True)
class Filing:
    heading: Heading
    parts: tuple[Part, ...]

    @property
    def rates(self) -> list[UsageRate]:
        return [
            UsageRate(
                tariff=self.heading.code,
                element=element.name,
                unit=element.unit.value,
                figure=entry.rate,
                effective=entry.effective,
                scope=Scope(*(str(getattr(entry, name) or "") for name in Scope._fields)),
                section=entry.section or element.section,
                place=Place(*(getattr(entry, name) for name in Place._fields)),
                until=entry.until,
                mirrors=entry.mirrors,
            )
            for element in self.heading.elements
            for entry in element.rates
        ]


def read_filing(text: str) -> Filing:
    document = _document(text)
    problems = list(_unknown_keys(document))
    heading = _validated(Heading, document, (), problems)
    parts = [part for key in PARTS if key in document for part in _versions(key, document[key], problems)]
    if problems or heading is None:
        raise FilingError(problems)
    return Filing(heading, tuple(parts))


class _TextLoader(yaml.BaseLoader):
    """Leaves every figure as text, and refuses a key given twice where YAML would keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _document(text: str) -> dict[str, Any]:
    try:
        document = yaml.load(UNQUOTED_MIRROR.sub(r'\1"\2"', text), _TextLoader)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise FilingError([f"{place}{error.problem}"]) from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise FilingError(["This cannot be read as YAML."]) from error
    if not isinstance(document, dict):
        raise FilingError(["A tariff file is a list of 'key: value' lines that starts with 'code:'."])
    _check_values(document)
    return document


def _check_values(document: object) -> None:
    waiting: list[Any] = [document]
    for _ in range(MOST_VALUES):
        if not waiting:
            return
        value = waiting.pop()
        if not isinstance(value, str):
            waiting.extend(value.values() if isinstance(value, dict) else value)
        elif "\0" in value:
            raise FilingError([f"{value!r} holds a character that is not text."])
    raise FilingError([f"A tariff file can hold {MOST_VALUES:,} values at most."])


def _unknown_keys(document: Mapping[str, Any]) -> Iterator[str]:
    known = [*Heading.model_fields, *PARTS]
    for key in document:
        if key not in known:
            near = get_close_matches(key, known, 1)
            yield f"{key}: not a part of a tariff file" + (f"; did you mean '{near[0]}'?" if near else "")


def _versions(key: str, content: object, problems: list[str]) -> list[Part]:
    entries = enumerate(content) if isinstance(content, list) else [(None, content)]
    found = (_validated(PARTS[key], entry, (key,) if n is None else (key, n), problems) for n, entry in entries)
    versions = [version for version in found if version]
    if len({version.effective for version in versions}) < len(versions):
        problems.append(f"{key}: two versions have the same effective date")
    return versions


def _validated(model: type[Model], content: object, place: tuple[str | int, ...], problems: list[str]) -> Model | None:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        for fault in error.errors():
            steps = (f"entry {step + 1}" if isinstance(step, int) else step for step in (*place, *fault["loc"]))
            value = f" '{fault['input']}'" if isinstance(fault["input"], str) else ""
            reason = "write a real date, as in 2026-01-31" if fault["type"].startswith("date_") else fault["msg"]
            problems.append(f"{' > '.join(steps)}{value}: {reason.removeprefix('Value error, ')}")
        return None
