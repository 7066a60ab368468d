"""Putting text and rules on a page. ReportLab's canvas takes twenty times as long over each string."""

from functools import lru_cache
from typing import Any

from reportlab.lib.colors import Color
from reportlab.pdfgen.canvas import Canvas

from settlement.documents.pdf import fonts
from settlement.documents.pdf.usual_font import usual_codes


class Pen:
    """Gathers a block's operators. `lift` hands them to the canvas, and leaves its state as it was."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self._operators = ["q"]
        self._font, self._size, self._selected = "", 0.0, ""
        self._names: dict[str, str] = vars(canvas).setdefault("font_names", {})

    def choose(self, font: str, size: float, color: Color) -> None:
        self._font, self._size = font, size
        if font not in self._names:
            self._names[font] = fonts.name_in(self.canvas, font)
        self._selected = f"{self._names[font]} {size} Tf {size + 2} TL"
        self._operators.append(f"{_rgb(color)} rg")

    def write(self, x: float, y: float, text: str, *, right: bool = False) -> None:
        if shown := _shown(x, text, right, self._font, self._size):
            self._operators.append(f"{shown[0]}{_place(y)} Tm {self._selected}{shown[1]}")
            return
        line = self.canvas.beginText(x - fonts.width(text, self._font, self._size) if right else x, y)
        for name, piece in fonts.runs(text, self._font):
            line.setFont(name, self._size, self._size + 2)
            line.textOut(piece)
        line.textLine()
        self._operators.append(line.getCode())

    def rule(self, x: float, y: float, width: float, weight: float, color: Color) -> None:
        self._operators.append(f"{_rgb(color)} RG {weight} w {x:.2f} {y:.2f} m {x + width:.2f} {y:.2f} l S")

    def shade(self, x: float, y: float, width: float, height: float, color: Color) -> None:
        self._operators.append(f"{_rgb(color)} rg {x:.2f} {y:.2f} {width:.2f} {height:.2f} re f")

    def lift(self) -> None:
        canvas: Any = self.canvas
        canvas.addLiteral("\n".join([*self._operators, "Q"]))


@lru_cache(maxsize=4096)
def _shown(x: float, text: str, right: bool, font: str, size: float) -> tuple[str, str] | None:
    """The operators that are the same wherever on the page it is. None if the text has an unusual character."""
    if (codes := usual_codes(text)) is None:
        return None
    return f"BT 1 0 0 1 {x - fonts.width(text, font, size) if right else x:.2f} ", f" ({codes}) Tj T* ET"


@lru_cache(maxsize=4096)
def _place(points: float) -> str:
    return f"{points:.2f}"


@lru_cache(maxsize=16)
def _rgb(color: Color) -> str:
    return " ".join(f"{each:.4f}" for each in color.rgb())
