"""The file of rejected records: each as it was written, after its row and reason. Once mended, it loads as it is."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import uuid4

from settlement.intake.reader.files import Grid

if TYPE_CHECKING:
    import polars as pl

HEADING = "rejected_because"
# A reason has no delimiter or quote in it, so it can be found again however the file was saved since.
_MARKS = {",": "", ";": ".", "|": " ", "\t": " ", '"': "'"}
_REASON = re.compile(rf'^"?(?:{HEADING}|row \d+: [^,;|\t"]*)"?(?:[,;|\t]|$)')
_GUARD = re.compile(r"""(^|[,;|\t])("?)'(?=[=@+-])""")
# A spreadsheet would run a cell that starts so. A telephone number such as +14055550101 is harmless.
_FORMULA = r"""(^|[,;|\t])("?)([=@]|[+-][^,;|\t"]*[^,;|\t"0-9 ().-])"""


def write_rejects(
    groups: Iterable["pl.DataFrame"], headings: list[str], delimiter: str, path: Path, title: str = ""
) -> None:
    # Every file is searched for reasons, and most need none of Polars, which is slow to import.
    import polars as pl

    # A spreadsheet splits a fixed-width record from its reason at a tab.
    mark = delimiter if headings and delimiter in _MARKS else "\t"
    quoted = delimiter.join('"' + heading.replace('"', '""') + '"' for heading in headings)
    lines = pl.format("row {}: {}" + mark + "{}", "row", pl.col("reason").str.replace_many(_MARKS), "record")
    header = pl.DataFrame({"line": [f"{HEADING}{mark}{each}" for each in ([title, quoted] if title else [quoted])]})
    with path.open("wb") as out:
        for group in (header, *(each.select(line=lines) for each in groups)):
            safe = group.select(pl.col("line").str.replace_all(_FORMULA, "${1}${2}'${3}"))
            safe.write_csv(out, include_header=False, quote_style="never")


def without_reasons(grid: Grid, folder: Path) -> Grid:
    """The grid as its source wrote it, if it is a file of rejected records sent again."""
    if not grid.start().lstrip('"').startswith(HEADING):
        return grid
    path = folder / uuid4().hex
    with grid.open() as lines, path.open("w", encoding="utf-8") as out:
        out.writelines(_GUARD.sub(r"\1\2", _REASON.sub("", line)) for line in lines)
    return replace(grid, path=path, encoding="utf-8", resent=True)
