"""How a switch writes its records. The shipped layouts are the YAML files in `layouts/`."""

from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from django.conf import settings
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

SHIPPED = Path(__file__).parent / "layouts"

# Labels repeat from call to call; the other fields are a call's own.
Label = Literal[
    "account",
    "cic",
    "end_office",
    "direction",
    "routing",
    "trunk_group",
    "trunk_in",
    "trunk_out",
    "traffic",
    "answered",
]
Detail = Literal["call_id", "start", "date", "time", "time_zone", "seconds", "calling", "called", "calling_lrn", "lrn"]
LABELS: tuple[str, ...] = get_args(Label)
Duration = Literal["seconds", "tenths", "milliseconds", "minutes", "mmmmsst"]
Name = Annotated[str, Field(pattern=r"^\w[\w -]*$")]

ANY_OTHER = "*"
WHOLE_RECORD = "record"


def _first_and_last(position: object) -> object:
    if not isinstance(position, str):
        return position
    first, _, last = position.partition("-")
    if not 1 <= int(first) <= int(last or first):
        raise ValueError("write a position as 7-12, counting from 1")
    return int(first), int(last or first)


class Layout(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    # A delimited layout has columns, and a fixed-width one has positions.
    columns: tuple[Name, ...] = ()
    delimiter: str = Field(",", pattern=r"^[\t -!#-~]$")
    positions: dict[Name, Annotated[tuple[int, int], BeforeValidator(_first_and_last)]] = {}
    # The fewest columns or characters that a record may have, and a fixed-width record's full length.
    shortest: int = Field(0, ge=0)
    length: int = Field(0, ge=0)
    # A pattern for lines that are not calls.
    skip: str = ""
    # Our name for a field, and the layout's.
    fields: dict[Label | Detail, str]
    # The part of a field to keep, as a pattern with one group.
    patterns: dict[Label | Detail, str] = {}
    # The layout's word for a value, and ours.
    values: dict[Label | Detail, dict[str, str]] = {}
    start_format: str = ""
    duration: Duration = "seconds"
    # Columns that are compared as text too, though they are read.
    verbatim: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.columns) == bool(self.positions):
            raise ValueError("give either columns or positions")
        if len(set(self.columns)) < len(self.columns):
            raise ValueError("two columns have the same name")
        if self.columns and self.shortest > len(self.columns):
            raise ValueError("shortest is more than the number of columns")
        if unknown := sorted(set(self.fields.values()) - {*self.columns, *self.positions}):
            raise ValueError(f"fields names {', '.join(unknown)}, which the layout does not have")
        if unread := sorted({*self.patterns, *self.values} - set(self.fields)):
            raise ValueError(f"{', '.join(unread)} must be listed under fields")
        return self

    @property
    def fewest(self) -> int:
        return self.shortest or len(self.columns) or max(last for _, last in self.positions.values())

    @property
    def extras(self) -> list[str]:
        """The columns that tell two records apart but are not kept whole in a field of ours."""
        if self.positions:
            return [WHOLE_RECORD]
        lossy = {
            "trunk_in",
            "trunk_out",
            *self.patterns,
            *(name for name, words in self.values.items() if ANY_OTHER in words),
        }
        if "start" in self.fields:
            # Beside a start, a date or a time may turn out to add nothing to it.
            lossy.update(("date", "time", "start") if self.fields.keys() >= {"date", "time"} else ("date", "time"))
        kept = {column for name, column in self.fields.items() if name not in lossy}
        return [column for column in self.columns if column not in kept or column in self.verbatim]


def layout_files() -> dict[str, Path]:
    """By name. A file in the home folder's `layouts` adds a layout, or stands in for a shipped one."""
    folders = (SHIPPED, settings.SETTLEMENT_HOME / "layouts")
    return {path.stem.lower(): path for folder in folders for path in sorted(folder.glob("*.yaml"))}
