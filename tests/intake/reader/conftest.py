from datetime import date
from zoneinfo import ZoneInfo

import pytest

from settlement.intake import columns
from settlement.intake.reader.dates import DayOrMonth
from settlement.intake.reader.files import unpack
from settlement.intake.reader.limits import STAFF
from settlement.intake.reader.numbers import Duration, Percent, Whole
from settlement.intake.reader.shapes import Column, Shape
from settlement.intake.reader.sheet import find_sheet
from settlement.intake.reader.table import read_table
from settlement.intake.reader.values import Style
from tests.intake.sending import read_as_any_kind

CHICAGO = ZoneInfo("America/Chicago")
STYLE = Style(date(2026, 6, 1), CHICAGO, CHICAGO)
REPORT = Shape(
    name="reports",
    columns=[
        columns.ACCOUNT,
        Column("date", DayOrMonth(), ("usage date",)),
        Column("minutes", Duration(60), ("MOU",)),
        Column("calls", Whole(summed=True)).optional(),
        Column("percent", Percent()).optional(),
        columns.JURISDICTION.optional(),
    ],
)


@pytest.fixture
def style():
    return STYLE


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a small report, and raise its problems."""

    def read(content, limits=STAFF, **options):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        sheet = find_sheet(unpack(path, tmp_path, limits), [REPORT], limits=limits, **options)
        table = read_table(sheet, STYLE, tmp_path)
        table.check()
        return table

    return read


@pytest.fixture
def column(read):
    """One column of a file, in its standard spelling."""
    return lambda content, name, **options: [cell for each in read(content, **options).frames() for cell in each[name]]


@pytest.fixture
def any_kind(tmp_path):
    """Read a file as one of the real kinds."""
    return lambda content, **options: read_as_any_kind(content, tmp_path, **options)
