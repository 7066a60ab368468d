"""The types of column that hold figures. No figure passes through a float."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import TYPE_CHECKING, Any

from settlement.intake.reader.values import Style, Type
from tariffs.engine.money import figure, plain

if TYPE_CHECKING:
    import polars as pl

MOST_PLACES = 10
EXACT = Context(prec=100, rounding=ROUND_HALF_UP)
EITHER_WAY = r"^[1-9][0-9]{0,2}[.,][0-9]{3}$"
DIGITS = re.compile(
    r"(?:(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+|[1-9][0-9]{0,2}(?:[ '][0-9]{3})+)(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?:[Ee][+-]?[0-9]{1,2})?"
)
TWO_PART_CLOCK = r"^[0-9]+:[0-5][0-9]$"
HOURS_OR_MINUTES = "could be hours and minutes or minutes and seconds. Write all three, like 0:02:30."
SWAP_MARKS = str.maketrans(".,", ",.")
LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2019\u2212\u2013", "   '--")


def _proof_of(mark: str, other: str) -> str:
    """Figures that make sense only if `mark` is the decimal mark: 12.5, 0.125, 1234.567, 1,234.567, 1,234,567."""
    grouped = rf"[0-9]{{1,3}}[{other} ][0-9]{{3}}"
    forms = (
        rf"[0-9]*[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}})",
        rf"(?:0?|[0-9]{{4,}})[{mark}][0-9]{{3}}",
        rf"{grouped}(?:[{other} ][0-9]{{3}})*[{mark}][0-9]+",
        rf"[0-9]{{1,3}}(?:[{other}][0-9]{{3}}){{2,}}",
    )
    return rf"^[\s$(+-]*(?:{'|'.join(forms)})(?:[Ee][+-]?[0-9]+)?[\s$)%-]*$"


class Number(Type):
    """A decimal figure. `summed` says that a totals row may add the column up."""

    expects = "a number"
    blanks = frozenset({"null", "\\n", "n/a"})
    clues = {("decimal_comma", False): _proof_of(".", ","), ("decimal_comma", True): _proof_of(",", ".")}
    unit = ""

    def __init__(
        self, *, places: int = MOST_PLACES, least: int = 0, most: int = 10**12 - 1, summed: bool = False
    ) -> None:
        self.places, self.least, self.most, self.summed = places, least, most, summed

    def read(self, text: str, style: Style) -> str:
        number = self.written(text, style)
        if number < self.least:
            raise ValueError("cannot be negative." if number < 0 <= self.least else f"is less than {self.least:,}.")
        if number > self.most:
            raise ValueError(f"is more than {self.most:,}.")
        return plain(self.fitted(number))

    def written(self, text: str, style: Style) -> Decimal:
        """The figure as it stands, whatever its size and places."""
        text = text.translate(LOOKALIKES)
        if self.unit:
            text = re.sub(self.unit, "", text, count=1)
        negative = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-", text.strip())
        digits = ("".join(negative.groups("")) if negative else text.removeprefix("+")).strip()
        if style.doubtful_marks and re.match(EITHER_WAY, digits):
            whole, part = re.split("[.,]", digits)
            raise ValueError(
                f"could be {whole}{part} or a little over {whole}. Write it with no mark, or with four decimal places."
            )
        pointed = digits.translate(SWAP_MARKS) if style.decimal_comma else digits
        if len(digits) > 60 or not DIGITS.fullmatch(pointed):
            mixed = style.decimal_comma is False and DIGITS.fullmatch(digits.translate(SWAP_MARKS))
            raise ValueError(
                "has a decimal comma, but the file has decimal points." if mixed else f"is not {self.expects}."
            )
        number = Decimal(re.sub("[, ']", "", pointed))
        return number.copy_negate() if negative else number

    def fitted(self, number: Decimal) -> Decimal:
        """Drop a spreadsheet's float noise (0.30000000000000004), and refuse any other digit that does not fit."""
        rounded = rounded_to(number, self.places)
        noise = (
            len(number.as_tuple().digits) >= 14 and abs(number - rounded) <= min(abs(number), Decimal(10**6)) / 10**11
        )
        if rounded != number and not noise:
            raise ValueError(
                f"has more than {self.places} decimal places." if self.places else "is not a whole number."
            )
        return rounded

    def read_plain(self, cells: "pl.Series", style: Style) -> "pl.Series | None":
        import polars as pl

        if style.decimal_comma:
            return None
        cell = pl.col(cells.name)
        decimals = rf"(?:\.[0-9]{{1,{min(self.places, 6)}}})?" if self.places else ""
        usual = cell.str.contains(rf"^(?:0|[1-9][0-9]{{0,11}}|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}}){{1,3}}){decimals}$")
        if style.doubtful_marks:
            usual &= ~cell.str.contains(EITHER_WAY)
        digits = cell.str.replace_all(",", "", literal=True)
        trimmed = digits.str.strip_chars_end("0").str.strip_chars_end(".")
        standard = pl.when(cell.str.contains(".", literal=True)).then(trimmed).otherwise(digits)
        in_range = digits.cast(pl.Decimal(18, 6), strict=False).is_between(self.least, self.most)
        return cells.to_frame().lazy().select(pl.when(usual & in_range).then(standard)).collect().to_series()

    def value(self, standard: str) -> Any:
        return Decimal(standard)


def rounded_to(number: Decimal, places: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-places), context=EXACT)


class Whole(Number):
    expects = "a whole number"

    def __init__(self, *, least: int = 0, most: int = 2**31 - 1, summed: bool = False) -> None:
        super().__init__(places=0, least=least, most=most, summed=summed)

    def value(self, standard: str) -> int:
        return int(standard)


class Money(Number):
    """Dollars and cents; with `places=10`, a rate. `signed` allows -12.00 and (12.00)."""

    expects = "an amount in dollars"
    unit = r"(?i)(?<![0-9.,])(US ?)?\$|^USD|(\$|USD)$"

    def __init__(self, *, places: int = 2, signed: bool = False, summed: bool = True) -> None:
        super().__init__(places=places, least=1 - 10**12 if signed else 0, summed=summed)

    def written(self, text: str, style: Style) -> Decimal:
        # Excel's accounting format shows zero as a dash.
        return Decimal(0) if re.fullmatch(r"\$\s*-", text) else super().written(text, style)


class Percent(Number):
    """From 0 to 100, read as 40 for 40%."""

    expects = "a percentage"
    unit = r"%$"

    def __init__(self, *, places: int = 4) -> None:
        super().__init__(places=places, most=100)

    def read(self, text: str, style: Style) -> str:
        number = self.written(text, style)
        if 0 < number < 1 and not text.endswith("%"):
            raise ValueError(f"is ambiguous. Write {figure(number * 100)}% or {figure(number)}%, whichever is meant.")
        return super().read(text, style)

    def read_plain(self, cells: "pl.Series", style: Style) -> None:
        return None


class Duration(Number):
    """Time counted in units of so many seconds, or written as hours:minutes:seconds."""

    def __init__(self, unit_seconds: int = 1, *, most: int = 10**11) -> None:
        super().__init__(most=most, summed=True)
        self.unit_seconds = unit_seconds

    def written(self, text: str, style: Style) -> Decimal:
        if clock := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,6})?)", text):
            hours, minutes, seconds = map(Decimal, clock.groups())
            return (hours * 3600 + minutes * 60 + seconds) / self.unit_seconds
        if re.fullmatch(TWO_PART_CLOCK, text):
            raise ValueError(f"is not {self.expects}: it {HOURS_OR_MINUTES}")
        return super().written(text, style)

    def fitted(self, number: Decimal) -> Decimal:
        # Minutes are often seconds over 60, which never ends. Ten places are far finer than the millisecond we keep.
        return rounded_to(number, self.places)
