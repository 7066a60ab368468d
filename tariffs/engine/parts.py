"""The building blocks of a tariff file. Each top-level key, such as `terms`, is one dated `Part`."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from tariffs.engine.money import plain


def _never_float(value: object) -> object:
    if isinstance(value, float):
        raise ValueError("write the figure as text, so that no digit is lost")
    return value


def _without_percent_sign(value: object) -> object:
    return value.removesuffix("%").strip() if isinstance(value, str) else value


Exact = Annotated[
    Decimal,
    Field(ge=0, max_digits=22, decimal_places=10),
    BeforeValidator(_never_float),
    PlainSerializer(plain, when_used="json"),
]
Percent = Annotated[Exact, Field(le=100), BeforeValidator(_without_percent_sign)]
Count = Annotated[int, Field(ge=0, le=100_000)]


class Clause(BaseModel):
    """Figures from a tariff, with the section that states them."""

    # Every command imports all the clauses, and few check any.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    section: str = Field(default="", max_length=40)


class Part(Clause):
    """A top-level key of a tariff file. A later `effective` date supersedes an earlier one."""

    key: ClassVar[str]

    effective: date

    def as_filed(self) -> dict[str, Any]:
        """What its tariff file gave, as a provision stores it."""
        return self.model_dump(mode="json", exclude_unset=True, by_alias=True)


class Item(Clause):
    """Something that a tariff offers under a code. Files may use its name or an alias instead."""

    name: str = Field(min_length=1, max_length=200)
    aliases: tuple[str, ...] = ()


Entry = TypeVar("Entry", bound=Item)


class Listing(Part, Generic[Entry]):
    """A part whose other keys are codes, so that a tariff which extends another can replace one entry alone."""

    model_config = ConfigDict(frozen=True, extra="allow")

    __pydantic_extra__: dict[str, Entry] = Field(init=False)

    @property
    def entries(self) -> dict[str, Entry]:
        return self.__pydantic_extra__
