import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Evidence, Factor
from settlement.jobs.models import Mail
from tests import sample
from tests.intake.sending import loaded
from tests.people import carrier_api, portal, staff_api
from tests.sample import D

FORM = {"accounts": ["A"], "pvu_c": "40", "applies_to": "all", "basis": "March call detail."}


@pytest.fixture
def alder(db, set_today):
    set_today("2026-04-10")
    sample.account("A", "Alder")
    sample.account("B", "Birch")
    sample.factor("PVU-P", 10)
    return portal()


def filed():
    return list(Factor.objects.exclude(account=None).order_by("id").values_list("kind", "percent", "received_date"))


def sheet(alder, text, **fields):
    file = SimpleUploadedFile("factors.csv", text.encode())
    return alder.post("/portal/factors/spreadsheet/", {"file": file, "basis": "A study.", **fields}, follow=True).text


def test_the_form_shows_the_deadline_and_what_a_figure_would_come_to(alder):
    assert "due on <strong>April 15, 2026" in alder.get("/portal/factors/file/").text
    outlook = alder.get("/portal/factors/outlook/?accounts=A&accounts=B&pvu_c=40").text
    assert "<strong>46%</strong>" in outlook
    assert "May 1, 2026" in outlook
    assert "Account B" not in outlook
    assert filed() == []


def test_a_filing_is_dated_by_the_server_and_gets_a_receipt(alder):
    claims = {"piu": "35%", "received_date": "2026-01-01", "kind": "PVU-P"}
    page = alder.post("/portal/factors/file/", FORM | claims, follow=True).text
    assert "applies from the bill of May 1, 2026, with a PVU of 46%" in page
    assert filed() == [("PVU-C", 40, D("2026-04-10")), ("PIU", 35, D("2026-04-10"))]
    assert "PVU-C 40%\n  PIU 35%\n  First bill: May 1, 2026\n  PVU on that bill: 46%" in Mail.objects.get().body


def test_a_late_filing_is_taken_and_marked(alder, set_today):
    set_today("2026-04-16")
    assert "Filed, after the deadline." in portal().post("/portal/factors/file/", FORM, follow=True).text
    assert "PVU-C 40% (late)" in Mail.objects.get().body


def test_a_pvu_c_of_zero_is_a_figure(alder):
    assert "a PVU of 10%" in alder.post("/portal/factors/file/", FORM | {"pvu_c": "0"}, follow=True).text


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"pvu_c": "0.4"}, "is ambiguous"),
        ({"pvu_c": "101"}, "100"),
        ({"pvu_c": "NaN"}, "NaN"),
        ({"pvu_c": ""}, "Give a PVU-C, a PIU or both."),
        ({"basis": " "}, "required"),
        ({"accounts": ["B"]}, "not one of the available choices"),
        ({"document": SimpleUploadedFile("study.exe", b"x")}, "ends in one of"),
    ],
)
def test_a_faulty_filing_is_refused_with_the_reason(alder, wrong, said):
    assert said in str(alder.post("/portal/factors/file/", FORM | wrong).context["form"].errors)
    assert (filed(), Mail.objects.count()) == ([], 0)


def test_a_supporting_document_downloads_for_its_own_carrier_only(alder, client):
    alder.post("/portal/factors/file/", FORM | {"document": SimpleUploadedFile("étude <b>.txt", b"<script>")})
    url = f"/portal/documents/{Evidence.objects.get().pk}/"
    answer = alder.get(url)
    assert (answer.getvalue(), answer["Content-Type"]) == (b"<script>", "application/octet-stream")
    assert answer["Content-Disposition"].startswith("attachment")
    assert (portal("Birch").get(url).status_code, client.get(url).status_code) == (404, 302)


def test_the_blank_template_is_filed_with_its_basis_and_document(alder):
    book = openpyxl.load_workbook(io.BytesIO(alder.get("/portal/factors/template.xlsx").content))
    row = {"account": "A", "factor": "PVU-C", "percent": "40%"}
    book.active.append([row.get(cell.value) for cell in book.active[1]])
    book.save(saved := io.BytesIO())
    files = {"file": SimpleUploadedFile("q2.xlsx", saved.getvalue()), "document": SimpleUploadedFile("s.pdf", b"x")}
    assert "a PVU of 46%" in alder.post("/portal/factors/spreadsheet/", {**files, "basis": "Study."}, follow=True).text
    factor = Factor.objects.get(kind="PVU-C")
    assert (factor.basis, factor.document.name, Mail.objects.count()) == ("Study.", "s.pdf", 1)


def test_the_same_spreadsheet_is_a_repeat_today_and_a_new_filing_next_quarter(alder, set_today):
    text = "account,factor,percent,received\nA,PVU-C,40,2026-01-01\n"
    sheet(alder, text)
    assert "already filed" in sheet(alder, text)
    set_today("2026-07-20")
    sheet(portal(), text)
    assert filed() == [("PVU-C", 40, D("2026-04-10")), ("PVU-C", 40, D("2026-07-20"))]
    assert [factor.late for factor in Factor.objects.filter(kind="PVU-C")] == [True, False]


@pytest.mark.parametrize("row", ["B,PVU-C,40", ",PVU-P,90", "A,PVU,90", "A,PIU,0.4"])
def test_one_faulty_row_files_nothing(alder, row):
    assert "Nothing was filed." in sheet(alder, f"account,factor,percent\nA,PVU-C,40\n{row}\n")
    assert filed() == []


def test_a_column_that_narrows_a_factor_files_nothing_unless_it_is_ignored(alder):
    text = "account,factor,percent,End Office\nA,PVU-C,40,OKCYOKCEDS0\n"
    assert "narrows the row" in sheet(alder, text)
    sheet(alder, text, ignore="End Office")
    assert filed() == [("PVU-C", 40, D("2026-04-10"))]


@pytest.fixture
def with_agreement(alder):
    """Alder's second account, L, has a local tariff and a state tariff whose PVU splits both directions."""
    factors = "{effective: 2026-01-01, pvu: {applies_to: [originating, terminating]}}"
    loaded(f"code: BOTH\nextends: COX-OK-2\nfactors: {factors}", "both.yaml")
    sample.factor("PVU-DEFAULT", 20)
    return sample.account("L", tariff="BOTH", local_tariff=sample.rate("Local", "0.001", tariff="ICA").tariff)


def test_the_form_asks_only_for_the_factors_that_its_accounts_use(alder):
    page = alder.get("/portal/factors/file/").text
    assert "PLU" not in page and "The PVU-C is for" not in page


def test_a_plu_is_filed_like_a_piu_and_splits_the_next_bill(alder, with_agreement):
    assert "PLU, in percent" in alder.get("/portal/factors/file/").text
    form = FORM | {"pvu_c": "", "plu": "75"}
    assert "has a local agreement" in alder.post("/portal/factors/file/", form).text
    page = alder.post("/portal/factors/file/", form | {"accounts": ["A", "L"], "piu": "20"}, follow=True).text
    assert "Account L: applies from the bill of May 1, 2026" in page
    assert [(each.account.ban, each.percent) for each in Factor.objects.filter(kind="PLU")] == [("L", 75)]
    assert "PIU 20%\n  PLU 75%" in Mail.objects.get().body
    assert "PLU, all traffic</dt><dd>75%" in alder.get("/portal/factors/?account=L").text
    assert staff_api().get("/api/v1/accounts/L/outlook/").json()["plu"]["all traffic"]["percent"] == "75"

    sample.usage(with_agreement, 10_000, "2026-04-10", jurisdiction="", direction="terminating")
    # 10,000 less 20% is 8,000, and 75% of that is local.
    assert sample.invoices("2026-05-01")[0].lines.get(jurisdiction="local").quantity == 6_000


def test_a_plu_is_owed_each_quarter_and_a_narrower_one_is_pointed_out(alder, with_agreement):
    sample.factor("PIU", 20, "2026-03-02", with_agreement)
    sample.factor("PLU", 90, "2026-03-02", with_agreement, applies_to="terminating")
    assert "PVU-C, PIU and PLU for L" in alder.get("/portal/factors/").text
    typed = alder.get("/portal/factors/outlook/?accounts=L&plu=50&applies_to=all").text
    assert "The PLU of 90% received 2026-03-02 still applies to terminating traffic" in typed
    assert "needs a local agreement" in sheet(alder, "account,factor,percent\nA,PLU,50%")
    by_api = carrier_api().post("/api/v1/factors/", {"account": "A", "factor": "PLU", "percent": "50"})
    assert "needs a local agreement" in by_api.text and not Factor.objects.filter(account__ban="A", kind="PLU")


def test_a_pvu_c_is_filed_for_one_direction_where_the_tariff_splits_both(alder, with_agreement):
    form = FORM | {"accounts": ["L"], "pvu_applies_to": "terminating"}
    assert "it is <strong>46%" in alder.get("/portal/factors/outlook/", form).text
    assert (
        "where the account&#x27;s tariff says so"
        in alder.post("/portal/factors/file/", form | {"accounts": ["A"]}).text
    )
    assert "or 46% for terminating traffic" in alder.post("/portal/factors/file/", form, follow=True).text
    page = alder.get("/portal/factors/?account=L").text
    assert "PVU, originating traffic</dt><dd>20%" in page and "PVU, terminating traffic</dt><dd>46%" in page
