"""Paragraphs, tables and columns for ReportLab to lay out on pages. They take plain text, so no markup can get in."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from reportlab.lib.colors import Color
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from settlement.documents.pdf import fonts
from settlement.documents.pdf.pen import Pen

PADDING = 4


class Words(Flowable):
    def __init__(self, lines: Sequence[str], style: ParagraphStyle) -> None:
        super().__init__()
        self.given, self.style, self.lines = lines, style, list[str]()

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        font, size = self.style.fontName, self.style.fontSize
        self.lines = [line for text in self.given for line in _filled(text, width, font, size)]
        self.width, self.height = width, len(self.lines) * self.style.leading
        return self.width, self.height

    def split(self, width: float, height: float) -> list[Flowable]:
        self.wrap(width, height)
        fit = int(height / self.style.leading)
        return [Words(self.lines[:fit], self.style), Words(self.lines[fit:], self.style)] if fit > 1 else []

    def drawOn(self, canvas: Canvas, x: float, y: float, _sW: float = 0) -> None:
        pen, style = Pen(canvas), self.style
        pen.choose(style.fontName, style.fontSize, style.textColor)
        for n, line in enumerate(self.lines):
            pen.write(x, y + self.height - style.fontSize - n * style.leading, line)
        pen.lift()


@lru_cache(maxsize=1024)
def _filled(text: str, room: float, font: str, size: float) -> tuple[str, ...]:
    """Breaks at spaces, and inside a word that is longer than a line."""
    lines, space, used = [""], fonts.width(" ", font, size), 0.0
    for word in text.split():
        width = fonts.width(word, font, size)
        if lines[-1] and used + space + width <= room:
            lines[-1] += f" {word}"
            used += space + width
            continue
        lines += [""] if lines[-1] else []
        used = 0.0
        for piece in word if width > room else [word]:
            if (used := used + fonts.width(piece, font, size)) > room and lines[-1]:
                lines.append("")
                used = fonts.width(piece, font, size)
            lines[-1] += piece
    return tuple(lines)


class Look(NamedTuple):
    font: str
    color: Color
    # The weight and color of a rule.
    above: tuple[float, Color] | None = None
    below: tuple[float, Color] | None = None
    shade: Color | None = None
    # Whether it names the next row, and so cannot end a page.
    leads: bool = False


class Cell(NamedTuple):
    # From the table's left edge to the text's, or to its right edge if it is set `right`.
    offset: float
    right: bool
    lines: Sequence[str]


class GridRow(NamedTuple):
    look: Look
    cells: Sequence[Cell]
    height: float


class Grid(Flowable):
    """`top` is repeated on each page."""

    def __init__(
        self, top: Sequence[GridRow], rows: Sequence[GridRow], width: float, size: float, space_after: float
    ) -> None:
        super().__init__()
        self.top, self.rows, self.size, self.spaceAfter = top, rows, size, space_after
        self.width, self.height = width, sum(row.height for row in (*top, *rows))

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return self.width, self.height

    def split(self, width: float, height: float) -> list[Flowable]:
        room, fit = height - sum(row.height for row in self.top), 0
        for n, depth in enumerate(accumulate(row.height for row in self.rows), 1):
            if depth > room:
                break
            # The last row is usually the total, which should not start a page alone.
            fit = fit if self.rows[n - 1].look.leads or 1 < n == len(self.rows) - 1 else n
        parts = (self.rows[:fit], self.rows[fit:]) if fit else ()
        return [Grid(self.top, rows, self.width, self.size, self.spaceAfter) for rows in parts if rows]

    def drawOn(self, canvas: Canvas, x: float, y: float, _sW: float = 0) -> None:
        pen, size, chosen = Pen(canvas), self.size, None
        y += self.height
        for look, cells, height in (*self.top, *self.rows):
            if look.shade:
                pen.shade(x, y - height, self.width, height, look.shade)
            if look is not chosen or look.shade:
                pen.choose(look.font, size, look.color)
                chosen = look
            for offset, right, lines in cells:
                for n, line in enumerate(lines):
                    pen.write(x + offset, y - 1.5 - size - n * (size + 2), line, right=right)
            if look.above:
                pen.rule(x, y, self.width, *look.above)
            y -= height
            if look.below:
                pen.rule(x, y, self.width, *look.below)
        pen.lift()


class Columns(Flowable):
    """Stacks side by side, of equal widths."""

    GAP, ABOVE = 18, 3

    def __init__(self, stacks: Sequence[Sequence[Flowable]], width: float, below: float = 3) -> None:
        super().__init__()
        self.stacks, self.width, self.below = stacks, width, below
        self._pitch = width / len(stacks)
        self._rooms = [*[self._pitch - self.GAP] * (len(stacks) - 1), self._pitch]
        # Of each block, how far its foot is below the stack's top.
        self._depths = [_depths(stack, room) for stack, room in zip(stacks, self._rooms, strict=True)]
        self.height = self.ABOVE + max(max(each, default=0) for each in self._depths) + below

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return self.width, self.height

    def split(self, width: float, height: float) -> list[Flowable]:
        room, firsts, rests = height - self.ABOVE - self.below, [], []
        for stack, depths, wide in zip(self.stacks, self._depths, self._rooms, strict=True):
            fit = sum(depth <= room for depth in depths)
            first, rest = list(stack[:fit]), list(stack[fit:])
            if rest and (parts := rest[0].split(wide, room - depths[fit] + rest[0].wrap(wide, room)[1])):
                first, rest = [*first, parts[0]], [*parts[1:], *rest[1:]]
            firsts.append(first)
            rests.append(rest)
        return [Columns(each, self.width, self.below) for each in (firsts, rests)] if any(firsts) else []

    def drawOn(self, canvas: Canvas, x: float, y: float, _sW: float = 0) -> None:
        for n, (stack, depths) in enumerate(zip(self.stacks, self._depths, strict=True)):
            for block, depth in zip(stack, depths, strict=True):
                block.drawOn(canvas, x + n * self._pitch, y + self.height - self.ABOVE - depth)


def _depths(stack: Sequence[Any], width: float) -> list[float]:
    depths, reached = [], -stack[0].getSpaceBefore() if stack else 0
    for block in stack:
        depths.append(reached + block.getSpaceBefore() + block.wrap(width, 10**6)[1])
        reached = depths[-1] + block.getSpaceAfter()
    return depths
