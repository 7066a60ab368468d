"""The look that invoices, statements and letters share. All text goes through here, and stays text."""

import io
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, KeepInFrame, PageTemplate, Paragraph, Table, TopPadder

from settlement.documents.pdf import fonts
from settlement.documents.pdf.fonts import BOLD, REGULAR
from tariffs.engine.wording import printable

INK, ACCENT, MUTED = colors.HexColor("#1B2430"), colors.HexColor("#1F3A5F"), colors.HexColor("#566272")
RULE, TINT = colors.HexColor("#C5CEDA"), colors.HexColor("#EDF1F6")
MARGIN = 46
WIDTH = int(LETTER[0]) - 2 * MARGIN
HEIGHT = int(LETTER[1]) - 2 * MARGIN
PADDING = 4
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


def paragraph(text: str, style: ParagraphStyle = BODY) -> Paragraph:
    return Paragraph("<br/>".join(_marked_up(_printable(line)) for line in text.splitlines()), style)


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


def side_by_side(*blocks: list[Flowable]) -> Table:
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("RIGHTPADDING", (0, 0), (-1, -1), 18),
        ("RIGHTPADDING", (-1, 0), (-1, -1), 0),
    ]
    return Table([blocks], [WIDTH / len(blocks)] * len(blocks), style=style, splitInRow=1, hAlign="LEFT")


def letterhead(company: Mapping[str, str]) -> list[Flowable]:
    """`company` has the fields of `accounts.models.Company`."""
    contact = " · ".join(filter(None, [company.get("phone"), company.get("email")]))
    ocn = f"OCN {company['ocn']}" if company.get("ocn") else ""
    below = (paragraph(text, SMALL) for text in (company.get("address"), contact, ocn) if text)
    return [paragraph(company.get("name", ""), TITLE), *below]


def table(
    columns: Sequence[Column], rows: Iterable[Row], caption: str = "", size: float = 8.5, space_after: int = 8
) -> Table:
    """The caption and the column titles repeat on each page. Columns with no titles get no such row."""
    top: list[Row] = [Band(caption)] if caption else []
    if titled := any(column.title for column in columns):
        top.append([column.title for column in columns])
    body = [*top, *rows]
    cells = [_cells(row, columns, size) for row in body]
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, size, size + 2),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((side, (0, 0), (-1, -1), PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
        ("TOPPADDING", (0, 0), (-1, -1), 1.5),
        *(("ALIGN", (n, 0), (n, -1), "RIGHT") for n, column in enumerate(columns) if column.right),
        *_row_styles(body, size),
    ]
    if top:
        last = (-1, len(top) - 1)
        style += [("FONT", (0, 0), last, BOLD, size, size + 2), ("BACKGROUND", (0, 0), last, TINT)]
        style += [("LINEBELOW", (0, len(top) - 1), last, 0.6, ACCENT)] if titled else []
    # Given the heights, ReportLab does not measure every row again at each page break.
    heights = [(1 + max(cell.count("\n") for cell in row)) * (size + 2) + 4 for row in cells]
    widths = [column.width for column in columns]
    return Table(cells, widths, heights, style=style, repeatRows=len(top), hAlign="LEFT", spaceAfter=space_after)


def document(story: Sequence[Flowable], *, title: str, author: str = "", running_head: str = "") -> bytes:
    """Letter pages, numbered. The same story always gives the same bytes."""

    def furniture(canvas: Canvas, _: BaseDocTemplate) -> None:
        page = canvas.getPageNumber()
        canvas.setFont(REGULAR, 8)
        canvas.setFillColor(MUTED)
        canvas.drawString(MARGIN, 28, _wrapped(title, WIDTH - 90, 8)[0])
        canvas.drawRightString(MARGIN + WIDTH - 14, 28, f"Page {page} of ")
        canvas.doForm("pages")
        if page > 1:
            canvas.drawString(MARGIN, LETTER[1] - 32, _wrapped(running_head, WIDTH, 8)[0])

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
    """It also changes font within a line, which ReportLab's tables do not."""

    def drawString(self, x: float, y: float, text: str, *args: Any, **kwargs: Any) -> None:
        if not fonts.needs_other_font(text):
            super().drawString(x, y, text, *args, **kwargs)
            return
        font, size, leading = (vars(self)[name] for name in ("_fontname", "_fontsize", "_leading"))
        line = self.beginText(x, y)
        for name, piece in fonts.runs(text, font):
            line.setFont(name, size)
            line.textOut(piece)
        self.drawText(line)
        self.setFont(font, size, leading)

    def drawRightString(self, x: float, y: float, text: str, *args: Any, **kwargs: Any) -> None:
        width = fonts.width(text, vars(self)["_fontname"], vars(self)["_fontsize"])
        self.drawString(x - width, y, text, *args, **kwargs)

    def save(self) -> None:
        """Each page has drawn this form already; only now is its content known."""
        self.beginForm("pages")
        self.setFont(REGULAR, 8)
        self.setFillColor(MUTED)
        self.drawString(MARGIN + WIDTH - 14, 28, str(self.getPageNumber() - 1))
        self.endForm()
        super().save()


def _cells(row: Row, columns: Sequence[Column], size: float) -> list[str]:
    if isinstance(row, Band):
        text = "\n".join(_wrapped(row.text, sum(column.width for column in columns), size))
        return [text, *[""] * (len(columns) - 1)]
    if isinstance(row, Note):
        text = "\n".join(_wrapped(row.text, sum(column.width for column in columns[1:]), size))
        return ["", text, *[""] * (len(columns) - 2)]
    return [
        # A figure broken over two lines would be misread.
        _printable(text) if column.right and " " not in text else "\n".join(_wrapped(text, column.width, size))
        for text, column in zip(row, columns, strict=True)
    ]


def _row_styles(rows: Sequence[Row], size: float) -> Iterator[tuple[Any, ...]]:
    for n, row in enumerate(rows):
        if isinstance(row, Band | Total):
            yield ("FONT", (0, n), (-1, n), BOLD, size, size + 2)
            yield ("LINEABOVE", (0, n), (-1, n), 0.6 if isinstance(row, Total) else 0.25, RULE)
        if isinstance(row, Note):
            yield ("TEXTCOLOR", (0, n), (-1, n), MUTED)
        if isinstance(row, Band):
            yield ("TEXTCOLOR", (0, n), (-1, n), ACCENT)
            yield ("ALIGN", (0, n), (0, n), "LEFT")
            yield ("NOSPLIT", (0, n), (-1, min(n + 1, len(rows) - 1)))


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


def _marked_up(text: str) -> str:
    return "".join(
        f'<font name="{name}">{escape(piece)}</font>' if name else escape(piece) for name, piece in fonts.runs(text, "")
    )


def _printable(text: str) -> str:
    """The font has whole accented letters, and no accents to put on others."""
    return printable(unicodedata.normalize("NFC", text))
