"""What a carrier's auditor needs of the PDF. Interstate minutes cost $0.004, and $10,000 a day late costs $3.29."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import Company, EndOffice
from recordkeeping.transactions import rolled_back
from settlement.billing import credits, voids
from settlement.documents.prior_periods import prior_charges
from settlement.documents.statistics import usage_statistics
from settlement.intake.loading import withdraw
from settlement.ledger.models import Invoice, TaxRate
from settlement.ledger.queries.history import position_on
from tariffs.engine.receivables.ageing import Ageing, age
from tariffs.models import Tariff
from tests import sample
from tests.billing.test_out_of_date import paid, reprice
from tests.books import bill, dispute, owing, pay, use
from tests.commands import run
from tests.documents.test_invoice_formats import pages, rural_invoice  # noqa: F401
from tests.intake.sending import loaded
from tests.sample import D
from tests.sample_circuits import circuit

pytestmark = pytest.mark.django_db


def text_of(invoice):
    return " ".join(pages(invoice))


def missing(text, *wanted):
    return [words for words in wanted if words not in text]


def reasons(invoice):
    return [(each.reason, str(each.amount)) for each in prior_charges(invoice, invoice.lines.all())]


def ageing(invoice):
    """What it prints, having checked that against its amount due and against the ageing report of its day."""
    printed = Ageing.read(invoice.details["ageing"])
    assert printed.total == invoice.amount_due
    assert printed == age(position_on(invoice.account, invoice.bill_date), invoice.bill_date)
    return {name: amount for name, amount in vars(printed).items() if amount}


def test_page_one_names_the_parties_and_tariffs_and_ends_in_a_slip():
    Company.objects.create(name="Prairie Signal", remit_to="P.O. Box 100")
    account = sample.account()
    loaded("account,carrier,tariff,bill_day,start,ACNA\nA,Alder,COX-OK-2,1,2026-03-01,zal")
    Tariff.objects.filter(code="INVENTED-FCC").update(name="Interstate Access", filing="F.C.C. Tariff No. 9")
    sample.factor("PVU-DEFAULT", 0)
    use(account, 400)
    sample.usage(account, 1000, jurisdiction="intrastate")
    invoice = bill(account, "2026-04-01")
    Tariff.objects.update(name="Renamed", filing="Refiled")
    face, slip = pages(Invoice.objects.get(pk=invoice.pk))[0].split("REMITTANCE SLIP")
    cox = "COX-OK-2: Cox Oklahoma Telcom, L.L.C., Access Service, Oklahoma Corporation Commission Tariff No. 2"
    assert missing(face, "ACNA ZAL", "State OK", cox, "INVENTED-FCC: Interstate Access, F.C.C. Tariff No. 9") == []
    assert "0.0329% for each day" in face
    assert missing(slip, "P.O. Box 100", "BAN A · Invoice 000001", "Amount due $423.58", "Amount enclosed") == []


def test_ageing_puts_each_unpaid_part_in_its_column_and_adds_up_to_the_amount_due():
    april = owing(10_000, tariff="OCC-RESELLER")
    account = april.account
    assert ageing(april) == {"current": 10_000}
    dispute(april, 1000)
    pay(account, 4000, "2026-04-10")
    use(account, 2000, "2026-05-10")
    sample.bill("2026-05-01")
    june = bill(account, "2026-06-01")
    # April's was due within the month. Each bill since has 1.5% of what was overdue and undisputed.
    assert ageing(june) == {"current": 2000 + Decimal("76.13"), "days_30": 75, "days_60": 5000, "disputed": 1000}
    assert "$2,076.13 $75.00 $5,000.00 $0.00 $0.00 $1,000.00 $0.00 $8,151.13" in pages(june)[0]


def test_an_account_in_credit_has_that_in_its_ageing_and_no_slip():
    account = paid()
    use(account, 100, "2026-04-10")
    may = bill(account, "2026-05-01")
    assert ageing(may) == {"unapplied": -39_900}
    assert "REMITTANCE" not in text_of(may)


def test_a_decrease_is_aged_against_the_invoice_that_it_corrects_and_a_counted_credit_is_named():
    account = sample.account()
    use(account, 6000)
    stray = sample.usage(account, 1_000_000, end_office="TULSOKTBDS0").upload
    dispute(bill(account, "2026-04-01"), 1500, resolved="2026-04-22", credited=1500)
    withdraw(stray, D("2026-04-25"))
    use(account, 700, "2026-04-10")
    may = bill(account, "2026-05-01")
    assert ageing(may) == {"current": 6700}
    assert reasons(may) == [
        ("Usage corrected on invoice 000001: 1,000,000 minutes fewer", "-4000.00"),
        ("Already credited on invoice 000001", "1500.00"),
    ]
    face, *rest = pages(may)
    assert missing(face, "For this period $700.00", "Prior-period charges -$2,500.00", "minutes fewer 2 -$4,000") == []
    assert missing(" ".join(rest), "Taken back 0 -1,000,000", "Minutes billed 0 -825,000") == []


def test_late_usage_and_a_new_rate_are_apart_from_the_periods_own_charges():
    account = paid()
    TaxRate.objects.create(name="Excise", percent=Decimal(2), applies_to="all", effective_date=D("2026-04-02"))
    reprice("0.003")
    run("adjust", "--accept")
    sample.usage(account, 5000, end_office="TULSOKTBDS0")
    sample.usage(account, 100_000, "2026-04-10")
    may = bill(account, "2026-05-01")
    assert reasons(may) == [
        ("Rate corrected on invoice 000001: Local switching from $0.004 to $0.003", "-2500.00"),
        ("Usage not billed before: 5,000 minutes", "15.00"),
    ]
    assert missing(pages(may)[0], "Switched access minutes $300.00", "For this period $306.00", "Mar 1–31, 2026") == []
    assert "Excise, 2% $300.00 2% $6.00" in text_of(may)
    assert "Excise, 2% -$300.00 2% -$6.00" in text_of(voids.void_invoice(may, D("2026-05-02"), "Sent too soon"))


def test_a_corrected_factor_is_named():
    account = sample.account()
    sample.factor("PVU-DEFAULT", 0)
    sample.usage(account, 10_000, jurisdiction="")
    pay(account, 500, "2026-04-02", bill(account, "2026-04-01"))
    sample.factor("PIU", 80, account=account)
    run("adjust", "--accept")
    may = bill(account, "2026-05-01")
    # 5,000 at $0.023582 and 5,000 at $0.004 were $137.91. 2,000 and 8,000 are $79.16.
    assert reasons(may) == [("Factor corrected on invoice 000001: PIU now 80%", "-58.75")]
    assert "After PIU 80% 0 8,000 2,000 0 10,000" in text_of(may)
    assert "Less those billed before 0 -5,000 -5,000 0 -10,000 Minutes billed 0 3,000 -3,000 0 0" in text_of(may)


def test_more_prior_charges_than_fit_are_summed_on_page_one_and_listed_on_the_next():
    account = paid()
    for number in range(6):
        circuit(account, "2026-03-01", code=f"CKT-{number}")
    face, second, *_ = pages(bill(account, "2026-05-01"))
    assert (face.count("not billed before"), second.count("not billed before")) == (3, 6)
    assert "3 more, listed on the next page" in face


def test_the_statistics_go_from_what_was_recorded_through_each_factor(rural_invoice):  # noqa: F811
    # The columns are unknown, interstate, intrastate, VoIP, local and all.
    stages = (
        "As recorded 20,000 40,000 55,000 0 0 5,000 100,000",
        "After the 10% floor 10,000 55,000 30,000 0 5,000 100,000",
        "After PIU 80% 0 63,000 32,000 0 5,000 100,000",
        "After PLU 50% 0 63,000 31,000 0 6,000 100,000",
        "After PVU 25% 0 63,000 23,250 7,750 6,000 100,000",
        "Minutes billed 0 63,000 23,250 7,750 6,700 100,700",
    )
    text = text_of(rural_invoice)
    assert " ".join(stages) in text
    # 63,000 minutes over 10 miles and 40% of 30, at $0.001.
    assert missing(text, "Interstate Minute-mile 630,000 $630.00", "Interstate Minute-mile 756,000 $756.00") == []
    assert "100,000 minutes recorded in 20,000 calls" in text


ROWS = st.tuples(
    st.decimals(0, 5000, places=2),
    st.sampled_from(["", "interstate", "intrastate"]),
    st.sampled_from(["originating", "terminating"]),
    st.sampled_from([sample.OFFICE, "TULSOKTBDS0"]),
)


@settings(max_examples=15)
@given(rows=st.lists(ROWS, min_size=1, max_size=6), piu=st.integers(0, 100), pvu=st.integers(0, 100))
def test_the_statistics_end_in_the_minutes_billed_with_nothing_left_over(rows, piu, pvu):
    with rolled_back():
        account = sample.account()
        sample.factor("PIU", piu, account=account)
        sample.factor("PVU", pvu, account=account)
        sample.usage(account, 1000, end_office="ENIDOKMADS0")
        for minutes, jurisdiction, direction, office in rows:
            sample.usage(account, minutes, jurisdiction=jurisdiction, direction=direction, end_office=office)
        lines = list(bill(account, "2026-04-01").lines.all())
    found = usage_statistics(lines)
    assert [each.billed_before for each in found if each.billed_before] == []
    assert all(len({stage.minutes.total() for stage in each.stages}) == 1 for each in found)
    for name in ("unknown", "interstate", "intrastate", "intrastate_voip"):
        billed = sum(line.minutes for line in lines if line.jurisdiction == name)
        assert sum(each.stages[-1].minutes[name] for each in found) == billed


def test_a_late_charge_shows_its_working():
    account = owing().account
    pay(account, 10_000, "2026-05-11")
    text = text_of(bill(account, "2026-06-01"))
    assert missing(text, "was due on 2026-05-01", "$10,000.00 for 10 days", "That comes to $32.90.") == []


def test_a_circuit_has_its_two_ends_and_the_working_of_its_termination_on_its_void_too():
    account = sample.account()
    a_end = EndOffice.objects.create(clli="RDBDOKXADS0", name="Redbud")
    z_end = EndOffice.objects.create(clli="SAGEOKXADS0")
    circuit(account, start="2026-03-01", stop="2026-04-01", term_months=12, monthly=100, a_end=a_end, z_end=z_end)
    sample.bill("2026-03-01")
    april = bill(account, "2026-04-01")
    ends = "A end RDBDOKXADS0 (Redbud) · Z end SAGEOKXADS0"
    assert missing(text_of(april), ends, "of the 11 months left, at $100.00") == []
    EndOffice.objects.update(name="Renamed")
    assert ends in text_of(voids.void_invoice(april, D("2026-04-02"), "The notice was withdrawn"))


def test_a_rebill_has_a_slip_and_no_ageing_and_a_credit_note_has_neither():
    invoice = owing()
    reprice("0.003")
    rebill = voids.rebill(invoice, D("2026-04-10"), "The rate was wrong")
    note = credits.issue_credit_note(rebill, D("2026-04-11"), Decimal(50), "For the trouble")
    assert "due May 11, 2026 $7,500.00 Less what you paid on 000001" in pages(rebill)[0]
    assert ["Ageing" in text_of(rebill), "Ageing" in text_of(note), "REMITTANCE" in text_of(note)] == [False] * 3


def test_the_longest_names_leave_the_slip_on_page_one():
    address = "\n".join(f"Line {number} of a long address, with a suite and a floor" for number in range(8))
    Company.objects.create(name="Prairie " * 24, address=address, remit_to=address, payment_instructions="Wire. " * 60)
    invoice = owing(ban="9" * 40, carrier="Alder Long Distance " * 10, address=address)
    assert missing(pages(invoice)[0], "Ageing", "Amount enclosed") == []


def test_balances_that_were_brought_in_are_aged_from_their_own_due_dates():
    account = sample.account()
    loaded("account,invoice,bill_date,due,amount\nA,OLD-7,2025-11-01,2025-12-01,500.00")
    use(account, 100)
    april = bill(account, "2026-04-01")
    # 31 days from March 2, at 0.000329 a day.
    assert ageing(april) == {"current": Decimal("105.10"), "over_90": 500}
