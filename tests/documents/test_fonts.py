"""Chinese, Japanese and Korean names stay in a PDF, whether or not the system has a font for them."""

import io

import pytest
from pypdf import PdfReader

from settlement.documents.formats import render
from settlement.documents.pdf import fonts, layout
from settlement.jobs.doctor import examine
from tests import sample
from tests.programs import FONT_FOLDERS

NAMES = ["青空通信株式会社", "蓝湖电信 (US) & 藍湖", "푸른별 통신", "アオゾラ<b>", "电信통신"]


@pytest.fixture(params=["installed", "none", "damaged"])
def installed(request, monkeypatch, tmp_path):
    if request.param == "damaged":
        (tmp_path / fonts.FILES[0]).write_bytes(b"ttcf\0\1\0\0")
    monkeypatch.setattr(fonts, "FOLDERS", FONT_FOLDERS if request.param == "installed" else [tmp_path])
    fonts.system_font.cache_clear()
    yield request.param == "installed"
    fonts.system_font.cache_clear()


def only_page(*story, title=""):
    (page,) = PdfReader(io.BytesIO(layout.document(story, title=title))).pages
    return page


def other_fonts(page):
    used = page["/Resources"]["/Font"].values()
    return [font for font in used if not any(name in font["/BaseFont"] for name in ("SourceSans", "Helvetica"))]


def test_a_name_is_drawn_in_paragraphs_tables_and_margins_and_embedded_if_there_is_a_font(installed):
    columns = [layout.Column("Left", 200), layout.Column("Right", 200, right=True)]
    for name in NAMES:
        table = layout.table(columns, [layout.Band(name), [name, name], ["x", "y"]])
        page = only_page(layout.paragraph(name, layout.TITLE), table, title=name)
        assert "".join(page.extract_text().split()).count(name.replace(" ", "")) == 5
        embedded = {"/FontFile2" in font.get("/FontDescriptor", ()) for font in other_fonts(page)}
        assert embedded == {installed}, "`python -m tests.programs` installs the font."
    assert other_fonts(only_page(layout.paragraph("Ålder Łódź Связь"))) == []


def test_an_invoice_has_the_name_and_a_box_for_a_letter_that_no_font_has(db, installed):
    sample.usage(sample.account("A", "青空通信 ไท"), 1000)
    (invoice,) = sample.invoices("2026-04-01")
    face = PdfReader(io.BytesIO(render(invoice, "pdf").content)).pages[0]
    assert "青空通信☐☐" in "".join(face.extract_text().split())


def test_doctor_names_the_package_once_a_carrier_needs_it(db, installed):
    sample.account("A", "Alder")
    assert dict(examine())["Fonts"].state == "ok"
    sample.account("B", "푸른별 통신")
    finding = dict(examine())["Fonts"]
    assert (finding.state, "fonts-wqy-microhei" in finding.remedy) == (
        ("ok", False) if installed else ("warning", True)
    )
