"""What a kind of file provides, and what it is given. Each module in `kinds` has one, named KIND."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from settlement.intake.qualifiers import qualifiers_of
from settlement.intake.reader.files import Grid
from settlement.intake.reader.limits import Limits
from settlement.intake.reader.shapes import Shape
from settlement.intake.reader.values import Style
from tariffs.engine.wording import counted

if TYPE_CHECKING:
    from accounts.models import Carrier, Upload
    from settlement.intake.reader.sheet import Sheet

# Told what is being done, and how much of that is done, from 0 to 1.
Progress = Callable[[str, float], None]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The sender's choices, named as in the `load` command. `constants` is its --set."""

    kind: str = ""
    constants: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    profile: str = ""
    sheet: str = ""
    layout: str = ""
    timezone: str = ""
    replace: bool = False
    add: bool = False
    # The name or number of a file that is loaded.
    instead_of: str = ""
    dry_run: bool = False


@dataclass(frozen=True, kw_only=True)
class Source:
    """A file, unpacked to the local disk. `sheet` is its table, or None when a layout was named."""

    grid: Grid
    sheet: "Sheet | None"
    # Has the zone of the file's times (--timezone, else its profile's, else the company's).
    style: Style
    limits: Limits
    # Scratch space that lasts until the load ends.
    folder: Path


@dataclass(frozen=True, kw_only=True)
class Job:
    """One load of one file. `carrier` is set when a carrier sent it."""

    upload: "Upload"
    options: Options
    today: date
    progress: Progress
    carrier: "Carrier | None" = None
    # The file whose place it takes. A kind that has a `replay` then only stores its rows, and leaves the rest to that.
    # For any other kind, that file is withdrawn once this one is loaded, so that what both have is not disturbed.
    instead_of: "Upload | None" = None

    @property
    def comes_back(self) -> bool:
        """The file is being loaded afresh, as the one that was loaded instead of it is withdrawn."""
        return self.instead_of is not None and not self.options.instead_of


@dataclass
class Summary:
    """What a load took. `changes` counts records by what became of them: "added", "changed", "unchanged"."""

    rows: int
    changes: Counter[str] = field(default_factory=Counter)
    # Sums as they are to be shown: "6,000 seconds", "100 minutes".
    totals: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # For a dry run of rates: the price sheets before and after, as `Upload.prices` keeps them.
    prices: list[Any] = field(default_factory=list)

    def __str__(self) -> str:
        changes = [f"{count:,} {change}" for change, count in self.changes.items() if count]
        return ", ".join([counted(self.rows, "row"), *self.totals, *changes])


@dataclass(frozen=True, kw_only=True)
class Kind(Shape):
    """A kind of file. `title` and `about` are for the upload page."""

    title: str
    about: str
    # Takes the `Table` that was read, in a transaction and under the intake lock. The transaction is rolled back on a
    # Refusal, on any problem left in the table, and on a dry run; so a write outside the database must heed `dry_run`.
    load: Callable[[Any, Job], Summary]
    # For a kind that reads its file itself, before the transaction starts. What it returns goes to `load` in place of
    # a table, and has a `fingerprint`: equal for equal content, or "" if the kind sorts out repeats itself.
    read: Callable[[Source, Job], Any] | None = None
    # Whether --layout means this kind.
    takes_layouts: bool = False
    # Undoes an upload, or raises Refusal, and may return a note. Without it, the kind's uploads cannot be withdrawn.
    withdraw: Callable[["Upload"], str | None] | None = None
    # In place of `withdraw`, for a kind that works out what is on file from the uploads that stand. Takes those that
    # have come or gone, the day, and the one of them that is being loaded, if any. Returns notes.
    replay: Callable[[list[int], date, "Upload | None"], list[str]] | None = None
    # Whether a later file may have overwritten this upload, so that --replace should take the same content again.
    overwritten: Callable[["Upload"], bool] = lambda upload: False
    # Set if carriers may send it: the column that takes the day on which their file comes, whatever the file says.
    # In their files each row's `account` must be their own, and the `staff_only` columns must be blank.
    carriers_date_column: str = ""
    staff_only: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # No kind goes without, so that a new one cannot leave out a status or a currency.
        object.__setattr__(self, "qualifiers", self.qualifiers or qualifiers_of(self.name))
