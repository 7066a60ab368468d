"""The look that invoices, statements and letters share. All text goes through here, and stays text."""

import io
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from reportlab import rl_config
from reportlab.lib import colors
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, KeepInFrame, PageTemplate, TopPadder

from settlement.documents.pdf import fonts
from settlement.documents.pdf.blocks import PADDING as PADDING
from settlement.documents.pdf.blocks import Cell, Columns, Grid, GridRow, Look, Words
from settlement.documents.pdf.fonts import BOLD, REGULAR
from settlement.documents.pdf.pen import Pen
from tariffs.engine.wording import printable

INK, ACCENT, MUTED = colors.HexColor("#1B2430"), colors.HexColor("#1F3A5F"), colors.HexColor("#566272")
RULE, TINT = colors.HexColor("#C5CEDA"), colors.HexColor("#EDF1F6")
MARGIN = 46
WIDTH = int(LETTER[0]) - 2 * MARGIN
HEIGHT = int(LETTER[1]) - 2 * MARGIN
# The smallest scale at which a page is still easy to read.
LEAST_SCALE = 0.72

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=10, leading=13, textColor=INK)
SPACED = ParagraphStyle("spaced", BODY, spaceAfter=6)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
SMALL = ParagraphStyle("small", BODY, fontSize=8.5, leading=11, textColor=MUTED)
LABEL = ParagraphStyle("label", SMALL, fontName=BOLD, spaceAfter=2)
HEADING = ParagraphStyle("heading", STRONG, fontSize=12, leading=15, textColor=ACCENT, spaceBefore=16, spaceAfter=5)
SUBHEADING = ParagraphStyle("subheading", HEADING, fontSize=10.5, leading=13, spaceBefore=4, spaceAfter=3)
FINE = ParagraphStyle("fine", SMALL, textColor=INK, spaceAfter=3)
TITLE = ParagraphStyle("title", STRONG, fontSize=17, leading=21, textColor=ACCENT, spaceAfter=3)


class Column(NamedTuple):
    title: str
    width: int
    right: bool = False


class Band(NamedTuple):
    """A row that names the rows under it."""

    text: str


class Total(tuple[str, ...]):
    """A row of sums."""


class Note(NamedTuple):
    """A row that says how the row above it was worked out. It runs from the second column to the last."""

    text: str


Row = Sequence[str] | Band | Note


_PLAIN, _NOTE, _TOTAL = Look(REGULAR, INK), Look(REGULAR, MUTED), Look(BOLD, INK, above=(0.6, RULE))
_BAND = Look(BOLD, ACCENT, above=(0.25, RULE), leads=True)
_CAPTION, _TITLES = _BAND._replace(shade=TINT), Look(BOLD, INK, below=(0.6, ACCENT), shade=TINT)

# Streams are compressed, and a PDF goes by mail in base 64 anyway.
rl_config.useA85 = 0


def paragraph(text: str, style: ParagraphStyle = BODY) -> Flowable:
    return Words([_printable(line) for line in text.splitlines()], style)


def labelled(label: str, *texts: str, style: ParagraphStyle = SPACED) -> list[Flowable]:
    return [paragraph(label.upper(), LABEL), *(paragraph(text, style) for text in texts if text)]


def one_page(body: list[Flowable], foot: Flowable | None) -> list[Flowable]:
    """A little too much is drawn smaller. Far too much runs on, and takes the foot with it."""
    room = HEIGHT - (foot.wrap(WIDTH, HEIGHT)[1] + 6 if foot else 0)
    needed = sum(each.wrap(WIDTH, HEIGHT)[1] + each.getSpaceBefore() + each.getSpaceAfter() for each in body)
    if needed * LEAST_SCALE <= room < needed:
        body = [KeepInFrame(WIDTH, room, body, mode="shrink")]
    if foot and room <= 0:
        return body
    return [*body, TopPadder(foot)] if foot else body


def side_by_side(*blocks: list[Flowable]) -> Flowable:
    return Columns(blocks, WIDTH)


def kept_together(*blocks: Flowable) -> Flowable:
    return Columns([blocks], WIDTH, below=0)


def letterhead(company: Mapping[str, str]) -> list[Flowable]:
    """`company` has the fields of `accounts.models.Company`."""
    contact = " · ".join(filter(None, [company.get("phone"), company.get("email")]))
    ocn = f"OCN {company['ocn']}" if company.get("ocn") else ""
    below = (paragraph(text, SMALL) for text in (company.get("address"), contact, ocn) if text)
    return [paragraph(company.get("name", ""), TITLE), *below]


def table(
    columns: Sequence[Column], rows: Iterable[Row], caption: str = "", size: float = 8.5, space_after: int = 8
) -> Flowable:
    """The caption and the column titles repeat on each page. Columns with no titles get no such row."""
    ruled = _Ruled(columns, size)
    top = [ruled.row(Band(caption))._replace(look=_CAPTION)] if caption else []
    if any(column.title for column in columns):
        top.append(ruled.row([column.title for column in columns])._replace(look=_TITLES))
    return Grid(top, [ruled.row(row) for row in rows], ruled.width, size, space_after)


def document(story: Sequence[Flowable], *, title: str, author: str = "", running_head: str = "") -> bytes:
    """Letter pages, numbered. The same story always gives the same bytes."""

    def furniture(canvas: Canvas, _: BaseDocTemplate) -> None:
        page, pen = canvas.getPageNumber(), Pen(canvas)
        pen.choose(REGULAR, 8, MUTED)
        pen.write(MARGIN, 28, _wrapped(title, WIDTH - 90, 8)[0])
        pen.write(MARGIN + WIDTH - 14, 28, f"Page {page} of ", right=True)
        pen.lift()
        canvas.doForm("pages")
        if page > 1:
            pen = Pen(canvas)
            pen.choose(REGULAR, 8, MUTED)
            pen.write(MARGIN, LETTER[1] - 32, _wrapped(running_head, WIDTH, 8)[0])
            pen.lift()

    out = io.BytesIO()
    frame = Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
    pages = [PageTemplate(frames=[frame], onPage=furniture)]
    about: dict[str, Any] = {
        "title": _printable(title),
        "author": _printable(author),
        "creator": "Settlement",
        "lang": "en-US",
    }
    template = BaseDocTemplate(out, pagesize=LETTER, pageTemplates=pages, invariant=True, **about)
    template.build(list(story), canvasmaker=_CountingCanvas)
    return out.getvalue()


class _CountingCanvas(Canvas):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fonts.start(self)

    def save(self) -> None:
        """Each page has drawn this form already; only now is its content known."""
        self.beginForm("pages")
        pen = Pen(self)
        pen.choose(REGULAR, 8, MUTED)
        pen.write(MARGIN + WIDTH - 14, 28, str(self.getPageNumber() - 1))
        pen.lift()
        self.endForm()
        super().save()


class _Ruled:
    """Sets rows in a table's columns."""

    def __init__(self, columns: Sequence[Column], size: float) -> None:
        self.columns, self.size = columns, size
        *self.edges, self.width = accumulate((column.width for column in columns), initial=0)

    def row(self, row: Row) -> GridRow:
        if isinstance(row, Band | Note):
            look, edge = (_BAND, 0) if isinstance(row, Band) else (_NOTE, self.edges[1])
            cells = [_cell(row.text, edge, self.width - edge, False, self.size)]
        else:
            look = _TOTAL if isinstance(row, Total) else _PLAIN
            placed = zip(row, self.edges, self.columns, strict=True)
            cells = [_cell(text, edge, column.width, column.right, self.size) for text, edge, column in placed if text]
        return GridRow(look, cells, max([len(cell.lines) for cell in cells], default=1) * (self.size + 2) + 4)


@lru_cache(maxsize=4096)
def _cell(text: str, edge: float, width: float, right: bool, size: float) -> Cell:
    # A figure broken over two lines would be misread.
    lines = [_printable(text)] if right and " " not in text else _wrapped(text, width, size)
    return Cell(edge + width - PADDING if right else edge + PADDING, right, lines)


def _wrapped(text: str, width: float, size: float) -> list[str]:
    """Breaks at spaces, and inside a word that is too long. Stops short of a cell taller than a page."""
    room, rest, lines = width - 2 * PADDING, _printable(text), list[str]()
    while fonts.width(rest, BOLD, size) > room and len(lines) < 40:
        fits = 1
        while fonts.width(rest[: fits + 1], BOLD, size) <= room:
            fits += 1
        cut = space if (space := rest.rfind(" ", 0, fits + 1)) > 0 else fits
        lines.append(rest[:cut])
        rest = rest[cut:].lstrip()
    return [*lines, rest if len(lines) < 40 else "…"]


def _printable(text: str) -> str:
    """The font has whole accented letters, and no accents to put on others."""
    return printable(unicodedata.normalize("NFC", text))
