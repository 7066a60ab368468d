"""The types of column that hold words and codes. Figures are in `numbers`, days and times in `dates`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, tzinfo
from typing import TYPE_CHECKING, Any, ClassVar

from settlement.intake.reader.problems import listed
from tariffs.engine.names import did_you_mean, squeeze
from tariffs.engine.toll.codes import dialed_digits

if TYPE_CHECKING:
    import polars as pl

INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
SHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!|#+)")
# What `workbook` writes for a formula that no spreadsheet has worked out.
NO_VALUE = "#FORMULA!"
NEVER_WORKED_OUT = "is a formula with no real value. Open the workbook in a spreadsheet, recalculate it and save it."


@dataclass(frozen=True)
class Style:
    """How one file writes its dates and figures. None stands for "the file does not show"."""

    today: date
    home_zone: tzinfo = UTC
    zone: tzinfo = UTC
    day_first: bool | None = None
    decimal_comma: bool | None = None
    # Whether 1,234 and 1.234 could each be either a thousand and more, or one and a bit.
    doubtful_marks: bool = False


class Type:
    """Turns a cell into its one standard spelling, so that the same value compares equal however it was written."""

    expects = "text"
    blanks: ClassVar[frozenset[str]] = frozenset({"null", "\\n", "n/a", "-", "--", "–", "—"})
    # Patterns that show a file's style, by the field of `Style` and the value that they prove.
    clues: ClassVar[Mapping[tuple[str, bool], str]] = {}

    def standard(self, cell: str, style: Style) -> str | None:
        """None for a blank cell. Raises ValueError, with the reason, for a bad one."""
        text = tidy(cell)
        if not text or text.lower() in self.blanks:
            return None
        if text == NO_VALUE:
            raise ValueError(NEVER_WORKED_OUT)
        if SHEET_ERROR.fullmatch(text):
            raise ValueError("is a spreadsheet's error, where a value should be.")
        return self.read(text, style) or None

    def read(self, text: str, style: Style) -> str:
        return text

    def read_plain(self, cells: "pl.Series", style: Style) -> "pl.Series | None":
        """A short cut for a column of many different values: those that are plainly written, and null for the rest."""
        return None

    def value(self, standard: str) -> Any:
        """The Python value of a standard spelling."""
        return standard


def tidy(cell: str) -> str:
    text = (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(INVISIBLE))).strip()
    # ="0288" is how exports stop Excel from dropping a leading zero.
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


class Text(Type):
    blanks = frozenset({"null", "\\n"})

    def __init__(self, max_length: int = 200, *, multiline: bool = False) -> None:
        self.max_length, self.multiline = max_length, multiline

    def read(self, text: str, style: Style) -> str:
        lines = [" ".join(line.split()) for line in text.splitlines()]
        text = ("\n" if self.multiline else " ").join(filter(None, lines))
        if len(text) > self.max_length:
            raise ValueError(f"is longer than {self.max_length} characters.")
        if re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffd]", text):
            raise ValueError("has a character that cannot be printed. Save the file as CSV UTF-8.")
        return text


class Code(Text):
    """An identifier, such as a BAN or a check number."""

    expects = "a code"
    blanks = Type.blanks

    def __init__(self, max_length: int = 40, *, upper: bool = False) -> None:
        super().__init__(max_length)
        self.upper = upper

    def read(self, text: str, style: Style) -> str:
        if re.fullmatch(r"\d([.,]\d+)?[Ee]\+\d+", text):
            raise ValueError("has lost digits in a spreadsheet. Format the column as text and enter it again.")
        text = super().read(re.sub("[\u2010-\u2015\u2212]", "-", text.removeprefix("'")), style)
        return text.upper() if self.upper else text


class Choice(Type):
    """One of a few words, each given with its other names. The names of "" are read as a blank."""

    def __init__(self, names: Mapping[str, Iterable[str]] | Iterable[str]) -> None:
        others = names if isinstance(names, Mapping) else dict.fromkeys(names, ())
        self.words = [word for word in others if word]
        self.meanings = {squeeze(name): word for word in others for name in (word, *others[word]) if name}
        self.expects = listed(self.words)

    def read(self, text: str, style: Style) -> str:
        if squeeze(text) not in self.meanings:
            raise ValueError(f"is not {self.expects}.{did_you_mean(text, self.words)}")
        return self.meanings[squeeze(text)]


class YesNo(Choice):
    def __init__(self) -> None:
        super().__init__({"yes": ("y", "true", "t", "1", "x"), "no": ("n", "false", "f", "0")})

    def value(self, standard: str) -> bool:
        return standard == "yes"


class Cic(Type):
    expects = "four digits"

    def read(self, text: str, style: Style) -> str:
        if not (match := re.fullmatch(r"'?([0-9]{1,4})(\.0+)?", text)):
            raise ValueError("is not a CIC, which has four digits.")
        return match[1].zfill(4)


class Telephone(Code):
    """Its digits alone, without the 1 that is dialed before a North American number."""

    expects = "a telephone number"
    blanks = Type.blanks | {"anonymous", "unknown", "restricted", "private", "unavailable"}

    def read(self, text: str, style: Style) -> str:
        number = re.sub(r"(?<=[0-9]{10})\.0$", "", super().read(text, style))
        # A spreadsheet may have set it out in thousands.
        written = re.fullmatch(r"[0-9\s()+./-]+|[0-9]{1,2}(,[0-9]{3}){3}", number)
        if not written or not 0 < len(digits := dialed_digits(number)) <= 24:
            raise ValueError("is not a telephone number. Write it in digits.")
        return digits

    def read_plain(self, cells: "pl.Series", style: Style) -> "pl.Series":
        return cells.str.extract(r"^(?:\+?1)?([2-9][0-9]{9})$")


class Clli(Type):
    """Four characters for the place, two letters for the state, two for the building and three for the switch."""

    expects = "a CLLI of 11 characters, or 8 for a building"

    def read(self, text: str, style: Style) -> str:
        code = re.sub(r"[\s-]", "", text.upper())
        # A place of three letters, such as Ada, is filled out with a blank.
        if len(code) in (7, 10) and re.match(r"[A-Za-z]{3}[\s-]", text):
            code = f"{code[:3]} {code[3:]}"
        if not re.fullmatch(r"[A-Z]{3}[A-Z ][A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?", code):
            raise ValueError(
                "is not a CLLI, which has 11 characters (or 8) with the state fifth and sixth: OKCYOKCEDS0."
            )
        return code


class Emails(Text):
    expects = "mail addresses, with commas between them"
    blanks = Type.blanks

    def read(self, text: str, style: Style) -> str:
        addresses = [each for each in re.split(r"[\s,;]+", re.sub(r"[^<>,;@]*<([^<>]*)>", r" \1", text)) if each]
        if not all(re.fullmatch(r"[\w.!#$%&'*+/=?^`{|}~-]+@[\w-]+(\.[\w-]+)+", each) for each in addresses):
            raise ValueError("is not a mail address.")
        return super().read(", ".join(addresses), style)


class State(Choice):
    NAMES = (
        "AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware, "
        "DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa, "
        "KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota, "
        "MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, "
        "NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, "
        "PA Pennsylvania, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, "
        "VT Vermont, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming, AS American Samoa, "
        "GU Guam, MP Northern Mariana Islands, PR Puerto Rico, VI Virgin Islands"
    )

    def __init__(self) -> None:
        super().__init__({each[:2]: [each[3:]] for each in self.NAMES.split(", ")})
        self.expects = "a state's two-letter code"
