import csv
import io
import json
import re
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial

import openpyxl
import pytest
from pypdf import PdfReader

from accounts.models import Company
from settlement.billing.bill import Bill
from settlement.billing.plan import plan_bill
from settlement.documents.formats import render
from tariffs.models import Tariff
from tests import sample
from tests.commands import run
from tests.intake.sending import loaded
from tests.sample import D

pytestmark = pytest.mark.django_db


def pages(invoice, lines=None):
    return [
        " ".join(page.extract_text().split())
        for page in PdfReader(io.BytesIO(render(invoice, "pdf", lines).content)).pages
    ]


def workbook(invoice, **options):
    return openpyxl.load_workbook(io.BytesIO(render(invoice, "xlsx").content), **options)


def csv_rows(invoice):
    return list(csv.DictReader(io.StringIO(render(invoice, "csv").content.decode("utf-8-sig"))))


def billed(carrier="Alder", offices=1):
    """Per office: 50,000 minutes at $0.004, 37,500 at $0.023582 and 12,500 at $0.004 make $1,134.33."""
    account = sample.account("405/0001", carrier)
    sample.factor("PVU-DEFAULT", 25)
    for number in range(offices):
        sample.usage(account, 100_000, jurisdiction="", end_office=f"OKCYOK{number:02}DS0")
    [invoice] = sample.invoices("2026-04-01")
    return invoice


def test_every_format_shows_the_same_total():
    invoice = billed()
    assert json.loads(render(invoice, "json").content)["total"] == "1134.33"
    assert sum(Decimal(row["amount"]) for row in csv_rows(invoice)) == Decimal("1134.33")
    assert str(workbook(invoice, data_only=True)["Invoice"]["B12"].value) == "1134.33"
    assert "Amount due: $1,134.33 by May 1, 2026" in pages(invoice)[0]


def test_the_pdf_has_a_face_page_then_the_summary_factors_and_numbered_detail():
    Company.objects.create(name="Prairie Signal", remit_to="P.O. Box 100")
    face, summary, *detail = pages(billed(offices=20))
    assert all(words in face for words in ("Prairie Signal", "P.O. Box 100", "405/0001", "by July 30, 2026"))
    assert all(words in summary for words in ("Intrastate VoIP 250,000", "PIU 50%", "PVU 25%"))
    assert detail
    for number, page in enumerate(detail, 3):
        assert f"Page {number} of {len(detail) + 2}" in page
        assert "Quantity Rate Amount" in page


def test_an_invoice_prints_the_same_after_the_names_on_file_change():
    company = Company.objects.create(name="Prairie Signal")
    invoice = billed()
    before = render(invoice, "pdf").content
    company.name = invoice.account.carrier.name = "Renamed"
    company.save()
    invoice.account.carrier.save()
    assert render(type(invoice).objects.get(), "pdf").content == before


@pytest.mark.parametrize("name", ["Łódź Télécom Nguyễn", "<b>&amp;<script>", "=1+1", "Two\nlines"])
def test_a_carriers_name_stays_text(name):
    invoice = billed(name)
    assert " ".join(name.split()) in pages(invoice)[0]
    cell = workbook(invoice)["Invoice"]["B3"]
    assert (cell.value, cell.data_type) == (name, "s")
    assert csv_rows(invoice)[0]["carrier"] == ("'=1+1" if name == "=1+1" else name)


def test_a_ten_place_rate_is_printed_whole():
    account = sample.account()
    sample.rate("Port", "0.0000000123", tariff="INVENTED-FCC")
    sample.usage(account, 1000)
    [invoice] = sample.invoices("2026-04-01")
    assert "$0.0000000123" in pages(invoice)[1]
    assert "0.0000000123" in [row["rate"] for row in csv_rows(invoice)]


def test_the_workbooks_formulas_run_from_seconds_to_the_amount_due():
    invoice = billed()
    formulas, values = workbook(invoice), workbook(invoice, data_only=True)
    assert [cell.value for cell in values["Working"][2][10:]] == [
        6_000_000,
        0,
        0,
        100_000,
        50,
        25,
        50_000,
        12_500,
        37_500,
    ]
    assert formulas["Working"]["N2"].value == "=ROUNDUP(K2/60,0)"
    assert [cell.value for cell in formulas["Lines"]["D"][1:]] == ["=Working!Q2", "=Working!S2", "=Working!R2"]
    assert formulas["Lines"]["F3"].value == "=ROUND(ROUND(D3*E3,9),2)"
    assert formulas["Invoice"]["B11"].value == "=SUM(Lines!F2:F4)"


def test_a_preview_says_that_it_is_not_a_bill():
    account = sample.account()
    sample.usage(account, 1000)
    plan = plan_bill(Bill(account, D("2026-04-01"), D("2026-04-01")))
    assert "Preview, not a bill" in pages(plan.invoice(), plan.invoice_lines())[0]


def test_the_command_lists_invoices_and_writes_files_with_safe_names(tmp_path):
    billed()
    assert "000001 405/0001 Alder 2026-04-01 2026-05-01 $1,134.33" in run("invoices").text
    assert run("invoices", "--format", "json", "--date", "2026-05-01").out == "[]\n"
    assert run("invoices", "--account", "NOBODY").status == 1
    assert run("invoices", "--date", "April").status == 2
    run("invoices", "--out", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["000001-405-0001-2026-04-01.pdf"]


@pytest.fixture
def rural_invoice():
    """Terminating at a remote: 40,000 unknown minutes, 55,000 interstate and 5,000 local, and then transit."""
    factors = "{effective: 2026-01-01, piu: {unknown_floor: 10%}, pvu: {applies_to: terminating}}"
    loaded(f"code: RURAL\nstate: OK\nfactors: {factors}", "rural.yaml")
    for unit in ("minute_mile", "minute_termination", "100_minutes", "call"):
        sample.rate(unit.title(), "0.001", tariff="RURAL", unit=unit)
    loaded(f"end_office,segment,miles,billing_percent\n{sample.OFFICE},remote,10,100\n{sample.OFFICE},tandem,30,40%")
    rural = Tariff.objects.get(code="RURAL")
    account = sample.account(tariff="RURAL", interstate_tariff=rural, local_tariff=rural)
    for kind, percent in (("PIU", 80), ("PLU", 50), ("PVU", 25)):
        sample.factor(kind, percent, account=account)
    for minutes, jurisdiction in ((40_000, ""), (55_000, "interstate"), (5_000, "local")):
        sample.usage(account, minutes, direction="terminating", jurisdiction=jurisdiction, calls=minutes // 5)
    sample.usage(account, 700, traffic="transit", jurisdiction="", calls=70)
    return sample.invoices("2026-04-01")[0]


def calculated(book, sheet, cell):
    """A cell's value by its formula, for the few functions that the workbook uses."""
    value = book[sheet][cell].value
    if not isinstance(value, str):
        return Decimal(str(value or 0))
    text = re.sub(r"SUM\(L(\d+):N\d+\)", r"(L\1+M\1+N\1)", value[1:])
    text = re.sub(r"(?:(\w+)!)?([A-Z]\d+)", lambda at: f"cell('{at[1] or sheet}', '{at[2]}')", text)
    functions = {
        "cell": partial(calculated, book),
        "ROUND": lambda number, places: number.quantize(Decimal(10) ** -places, ROUND_HALF_UP),
        "ROUNDUP": lambda number, places: number.quantize(Decimal(10) ** -places, ROUND_UP),
    }
    return eval(text, functions)


def test_the_formulas_follow_the_floor_the_plu_and_every_unit(rural_invoice):
    book, lines = workbook(rural_invoice), list(rural_invoice.lines.all())
    # 30,000 are over the floor. The PIU takes 8,000 of the rest and the PLU 1,000, and the PVU a quarter of 31,000.
    assert [calculated(book, "Working", f"{column}4") for column in "QRSX"] == [63_000, 7_750, 23_250, 6_000]
    assert all(cell.value.startswith("=Working!") for cell in book["Lines"]["D"][1:])
    for column, name in (("D", "quantity"), ("F", "amount")):
        found = [calculated(book, "Lines", f"{column}{line.position + 1}") for line in lines]
        assert found == [getattr(line, name) for line in lines]


def test_the_pdf_says_what_each_quantity_counts(rural_invoice):
    text = " ".join(pages(rural_invoice))
    wanted = ("Local 6,700", "PLU 50%", "Floor 10%", "direct transit", "30 mi × 40%", "1 termination", "per call")
    assert [words for words in wanted if words not in text] == []
    # 6,700 minutes, each of 22 miles, 3 terminations and a hundredth of a hundred, and 1,070 calls, all at $0.001.
    assert "Local and transit minutes $168.64" in text
