"""A font that is cut down and compressed once, not for every document.

ReportLab embeds the characters that a document uses. Nearly every invoice uses the same few, so each gets them all.
"""

import zlib
from functools import lru_cache
from threading import Lock
from typing import Any

from reportlab.pdfbase import pdfdoc
from reportlab.pdfbase.ttfonts import FF_NONSYMBOLIC, FF_SYMBOLIC, TTFont, makeToUnicodeCMap
from reportlab.pdfgen.canvas import Canvas

# ASCII keeps its own codes, and these take those from 1 up.
SIGNS = "§·–—×÷−…’“”"
USUAL = frozenset(SIGNS) | frozenset(map(chr, range(32, 127)))
_ESCAPES = {ord(each): f"\\{each}" for each in "\\()"} | {ord(each): f"\\{n:03o}" for n, each in enumerate(SIGNS, 1)}


@lru_cache(maxsize=4096)
def usual_codes(text: str) -> str | None:
    """The text as a PDF string. None if it has any other character."""
    if not USUAL.issuperset(text):
        return None
    is_plain = text.isascii() and "(" not in text and ")" not in text and "\\" not in text
    return text if is_plain else text.translate(_ESCAPES)


class UsualFont(TTFont):
    def __init__(self, name: str, path: str) -> None:
        super().__init__(name, path, asciiReadable=True)
        self.usual_widths = {each: self.face.getCharWidth(ord(each)) for each in USUAL}
        # The face keeps its place in the font's file as it reads.
        self._reading = Lock()
        self._parts = lru_cache(maxsize=8)(self._make_parts)

    def start(self, canvas: Canvas) -> None:
        if self.splitString(SIGNS, vars(canvas)["_doc"]) != [(0, bytes(range(1, len(SIGNS) + 1)))]:
            raise RuntimeError(f"ReportLab has given {self.fontName} other codes than those expected")

    def name_in(self, canvas: Canvas) -> str:
        return self.getSubsetInternalName(0, vars(canvas)["_doc"])

    def addObjects(self, doc: Any) -> None:
        """As ReportLab's own, from parts that are kept. ISO 32000-1 §9.6.3 and §9.8 have the entries."""
        for number, subset in enumerate(self.state[doc].subsets):
            name = self.getSubsetInternalName(number, doc)[1:]
            own, described, outlines, size, to_unicode = self._parts(number, tuple(subset))
            file = doc.Reference(_compressed(outlines, Length1=size))
            descriptor = doc.Reference(_Entries(described, FontFile2=file))
            links = {"FontDescriptor": descriptor, "ToUnicode": doc.Reference(_compressed(to_unicode))}
            doc.idToObject["BasicFonts"].dict[name] = doc.Reference(_Entries(own, **links), name)
        del self.state[doc]

    def _make_parts(self, number: int, subset: tuple[int, ...]) -> tuple[Any, ...]:
        face: Any = self.face
        name = f"AAAA{chr(65 + number // 26)}{chr(65 + number % 26)}+{face.name.decode()}"
        with self._reading:
            outlines = face.makeSubset(list(subset))
        own = {"Type": "/Font", "Subtype": "/TrueType", "BaseFont": f"/{name}", "FirstChar": "0"}
        own |= {"LastChar": str(len(subset) - 1), "Widths": _array(map(face.getCharWidth, subset))}
        described = {"Type": "/FontDescriptor", "FontName": f"/{name}", "FontBBox": _array(face.bbox)}
        figures = {"Ascent": face.ascent, "Descent": face.descent, "CapHeight": face.capHeight, "StemV": face.stemV}
        figures |= {"ItalicAngle": face.italicAngle, "MissingWidth": face.defaultWidth}
        described |= {key: f"{value:g}" for key, value in figures.items()}
        described["Flags"] = str(face.flags & ~FF_NONSYMBOLIC | FF_SYMBOLIC)
        to_unicode = makeToUnicodeCMap(name, list(subset)).encode()
        return _written(own), _written(described), zlib.compress(outlines), len(outlines), zlib.compress(to_unicode)


class _Entries(pdfdoc.PDFObject):
    """A dictionary that is written out already, but for its references."""

    def __init__(self, written: bytes, **references: Any) -> None:
        self.written, self.references = written, references

    def format(self, document: Any) -> bytes:
        links = (b"/%b %b" % (key.encode(), each.format(document)) for key, each in self.references.items())
        return b"<<\n%b\n>>" % b" ".join([self.written, *links])


def _written(entries: dict[str, str]) -> bytes:
    return " ".join(f"/{key} {value}" for key, value in entries.items()).encode("ascii")


def _compressed(content: bytes, **entries: int) -> pdfdoc.PDFStream:
    return pdfdoc.PDFStream(pdfdoc.PDFDictionary({"Filter": "/FlateDecode", **entries}), content)


def _array(figures: Any) -> str:
    return f"[{' '.join(f'{each:g}' for each in figures)}]"
