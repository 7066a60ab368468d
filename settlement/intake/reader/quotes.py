"""Switches copy a caller's name into a record with its quotes as they are: "Lee, Pat" <4055550101>."""

import re
from functools import cache


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    end = rf"(?={mark}|\Z)"
    forms = (
        rf'"(?P<sound>(?:[^"]|"")*)"{end}',
        rf'(?P<caller>"[^"]*" ?<[^"<>{mark}]*>){end}',
        # The whole is in quotes, and those in it are not doubled.
        rf'"(?P<wrapped>(?:[^"{mark}]*"[^"]*")+?[^"{mark}]*|[^"{mark}]*"[^"{mark}]+)"{end}',
        rf'(?P<bare>"[^"{mark}]*" [^{mark}]*|[^"{mark}][^{mark}]*|){end}',
    )
    return re.compile("|".join(forms))


def loosely_cut(line: str, delimiter: str) -> list[str] | None:
    """The cells of a line whose quotes break the rules. None if one opens and never closes, as in a cut-off record."""
    line, cells, place = line.rstrip("\r\n"), [], 0
    if len(line) > 2000 or line.count('"') > 200:
        return None
    while place <= len(line):
        if (cell := _cell(delimiter).match(line, place)) is None:
            return None
        text = cell[cell.lastgroup or 0]
        cells.append(text.replace('""', '"') if cell.lastgroup == "sound" else text.replace('\\"', '"'))
        place = cell.end() + 1
    return cells
