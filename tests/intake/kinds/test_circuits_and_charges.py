import pytest

from accounts.models import Charge, Circuit, EndOffice
from tests import sample
from tests.commands import run
from tests.people import staff_api
from tests.sample import D
from tests.sample_circuits import amounts, circuit
from tests.web.ways_in import as_shown

pytestmark = pytest.mark.django_db

CIRCUITS = "account,circuit,service,term_months,start,stop,miles,monthly"
CHARGES = "account,date,charge,quantity"


@pytest.fixture
def load(tmp_path):
    sample.account()

    def load_rows(*rows, options=()):
        (path := tmp_path / "sent.csv").write_text("\n".join(rows))
        return run("load", path, *options)

    return load_rows


def test_miles_come_from_the_wire_centers(load):
    EndOffice.objects.create(clli="AAAAOKXA", v=5498, h=2895)
    EndOffice.objects.create(clli="BBBBOKXA", v=5527, h=2873)
    load("account,circuit,service,term_months,start,a_end,z_end", "A,C1,ds1,36,2025-01-01,AAAAOKXA,BBBBOKXA")
    assert amounts("2026-03-01") == ["379.00"]


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("A,C1,DS1,24,2026-03-01,,5,", "terms of 12, 36, 60 months"),
        ("A,C1,DS1,12,2026-03-01,,,", "Give the miles"),
        ("A,C1,DS2,12,2026-03-01,,5,", "Did you mean DS"),
        ("A,C1,DS1,12,2026-03-01,2026-02-01,5,", "cannot stop before"),
        ("A,OK,DS1,12,2026-03-05,,5,", "is in service on some of these days"),
    ],
)
def test_a_bad_circuit_refuses_the_file_with_its_row(load, row, problem):
    result = load(CIRCUITS, "A,OK,DS1,12,2026-03-01,,5,", row)
    assert (result.status, Circuit.objects.count()) == (1, 0)
    assert problem in result.text
    assert "row 3" in result.text.lower()


def test_a_row_loaded_again_corrects_the_start_or_gives_the_stop(load):
    load(CIRCUITS, "A,C1,DS1,12,2025-01-01,,10,")
    load(CIRCUITS, "A,c1,DS1,12,2025-01-05,2026-03-17,10,")
    assert list(Circuit.objects.values_list("start_date", "stop_date")) == [(D("2025-01-05"), D("2026-03-17"))]


@pytest.mark.parametrize(("options", "april"), [((), ["900.00"]), (("--replace",), ["-1000.00", "900.00", "900.00"])])
def test_a_new_price_applies_from_the_next_bill_unless_it_replaces_the_old(load, options, april):
    load(CIRCUITS, "A,C1,DS3,12,2025-01-01,,,1000")
    sample.bill("2026-03-01")
    load(CIRCUITS, "A,C1,DS3,12,2025-01-01,,,900", options=options)
    assert amounts("2026-04-01") == april


def test_a_new_term_is_not_mistaken_for_a_correction(load):
    load(CIRCUITS, "A,C1,DS1,12,2025-01-01,,10,")
    sample.bill("2026-03-01")
    assert "would undo the bills" in load(CIRCUITS, "A,C1,DS1,36,2026-04-01,,10,").text
    assert load(CIRCUITS, "A,C1,DS1,12,2025-01-01,2026-04-01,10,", "A,C1,DS1,36,2026-04-01,,10,").status == 0
    assert amounts("2026-04-01") == ["357.00", "450.00"]


@pytest.mark.parametrize("start", ["2026-05-31", "2026-06-01", "2026-09-01"])
def test_a_start_from_the_end_of_the_term_on_is_a_renewal(load, start):
    load(CIRCUITS, "A,C1,DS1,12,2025-06-01,,10,")
    sample.bill("2026-03-01")
    result = load(CIRCUITS, f"A,C1,DS1,12,{start},,10,")
    assert (result.status, Circuit.objects.get().start_date) == (1, D("2025-06-01"))
    assert f"stop the circuit on {start} and add it again from that day" in result.text
    assert load(CIRCUITS, f"A,C1,DS1,12,{start},,10,", options=["--replace"]).status == 0
    assert Circuit.objects.get().start_date == D(start)


def test_a_start_within_the_term_or_of_an_unbilled_circuit_is_a_correction(load):
    load(CIRCUITS, "A,C1,DS1,12,2024-06-01,,10,")
    assert load(CIRCUITS, "A,C1,DS1,12,2025-06-01,,10,").status == 0
    sample.bill("2026-03-01")
    assert load(CIRCUITS, "A,C1,DS1,12,2025-07-01,,10,").status == 0
    assert Circuit.objects.get().start_date == D("2025-07-01")


@pytest.mark.parametrize("door", ["page", "api"])
def test_an_edit_that_looks_like_a_renewal_has_to_be_marked_as_a_correction(door, clerk):
    pk = circuit(sample.account(), "2025-06-01").pk
    sample.bill("2026-03-01")

    def edit(**marks):
        if door == "api":
            return staff_api().patch(f"/api/v1/circuits/{pk}/", {"start": "2026-06-01", **marks})
        page = f"/admin/accounts/circuit/{pk}/change/"
        return clerk.post(page, as_shown(clerk.get(page)) | {"start_date": "2026-06-01", **marks})

    assert "enter an order for a new term" in edit().text
    assert Circuit.objects.get().start_date == D("2025-06-01")
    edit(corrects_start=True)
    assert Circuit.objects.get().start_date == D("2026-06-01")


def test_equal_charges_add_up_within_a_file_and_not_across_files(load):
    work = "A,2026-03-05,labor-basic,61"
    load(CHARGES, work, work)
    assert "2 already on file" in load(CHARGES, work, work, "A,2026-03-06,labor-basic,5").text
    assert Charge.objects.count() == 3
    load(CHARGES, work, options=["--add"])
    assert Charge.objects.count() == 4


def test_an_outage_too_short_for_a_credit_is_pointed_out(load):
    circuit(sample.account("B", tariff="CBTS-OK-4"), service="Private line", monthly=720)
    assert "earns no credit" in load(CHARGES, "B,2026-03-05,outage,1.5").text


def test_a_misspelt_charge_is_refused_with_the_nearest_code(load):
    result = load(CHARGES, "A,2026-03-05,labour-premium,61")
    assert result.status == 1
    assert "'labour-premium'" in result.text.replace('"', "'")
    assert "Did you mean labor-premium" in result.text
