"""The fonts, and which of them draws each character."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import cast

from font_source_sans_pro import font_files_ttf
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from settlement.documents.pdf.usual_font import UsualFont

# PDF's built-in fonts stop at Western European letters.
REGULAR, BOLD = "SourceSansPro", "SourceSansProSemibold"
_FONTS = {name: UsualFont(name, font_files_ttf[name]) for name in (REGULAR, BOLD)}
for _font in _FONTS.values():
    pdfmetrics.registerFont(_font)

# Fonts with Chinese, Japanese and Korean, best first: Debian's fonts-wqy-microhei and conda-forge's font-ttf-noto-cjk.
# ReportLab embeds only TrueType outlines, which rules out Debian's Noto, and only a variable font's thinnest weight.
FILES = ("wqy-microhei.ttc", "NotoSansCJKsc-VF.ttf")
FOLDERS = (Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), Path("/Library/Fonts"), Path(sys.prefix, "fonts"))
# Failing those, a PDF names one of Adobe's fonts and its viewer supplies it. Each has the characters of an encoding.
VIEWERS_FONTS = {"HeiseiKakuGo-W5": "shift_jis", "STSong-Light": "gbk", "HYGothic-Medium": "cp949"}
# Stands for a character that no font has, which would otherwise leave no trace.
UNKNOWN = "\N{BALLOT BOX}"


def runs(text: str, font: str) -> Iterator[tuple[str, str]]:
    """The text in pieces, each after the name of the font to draw it in."""
    if not needs_other_font(text):
        yield font, text
        return
    for usual, characters in groupby(text, _characters(REGULAR, BOLD).__contains__):
        word = "".join(characters)
        if usual:
            yield font, word
        elif other := _font_with(word):
            yield other, word
        else:
            for each in word:
                yield (other, each) if (other := _font_with(each)) else (font, UNKNOWN)


def needs_other_font(text: str) -> bool:
    return not text.isascii() and not _characters(REGULAR, BOLD).issuperset(text)


def leans_on_viewer(text: str) -> bool:
    return any(name in VIEWERS_FONTS for name, _ in runs(text, REGULAR))


def width(text: str, font: str, size: float) -> float:
    try:
        return sum(map(_FONTS[font].usual_widths.__getitem__, text)) * size / 1000
    except KeyError:
        return sum(pdfmetrics.stringWidth(piece, name, size) for name, piece in runs(text, font))


def start(canvas: Canvas) -> None:
    """Before anything is drawn."""
    for font in _FONTS.values():
        font.start(canvas)


def name_in(canvas: Canvas, font: str) -> str:
    """The name by which a page selects the font's usual characters."""
    return _FONTS[font].name_in(canvas)


@cache
def system_font() -> Path | None:
    """The East Asian font that is embedded, under its file's name. It is read on first use, as it is large."""
    for path in (path for name in FILES for folder in FOLDERS for path in sorted(folder.rglob(name))):
        # A damaged file raises whatever its bytes lead to, and must not stop an invoice.
        with suppress(Exception):
            pdfmetrics.registerFont(TTFont(path.stem, str(path)))
            return path
    return None


def _font_with(text: str) -> str:
    """One font for a whole word where there is one, as their styles differ."""
    if (path := system_font()) and _characters(path.stem).issuperset(text):
        return path.stem
    for name, encoding in VIEWERS_FONTS.items():
        with suppress(UnicodeEncodeError):
            text.encode(encoding)
            return _named(name)
    return ""


@cache
def _named(font: str) -> str:
    from reportlab.pdfbase.cidfonts import UnicodeCIDFont

    pdfmetrics.registerFont(UnicodeCIDFont(font))
    return font


@cache
def _characters(*fonts: str) -> frozenset[str]:
    """Those that all of these fonts have."""
    maps = (cast(TTFont, pdfmetrics.getFont(font)).face.charToGlyph for font in fonts)
    return frozenset.intersection(*(frozenset(chr(code) for code in each if each[code]) for each in maps)) | {"\n"}
