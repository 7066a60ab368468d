from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.money import to_cents
from tariffs.engine.receivables.ageing import Ageing, age
from tariffs.engine.receivables.application import Cash, Claim, Debt, History, Position
from tariffs.engine.receivables.late import LegalMaximum, accrued, late_spans

FACTOR = Decimal("0.000329")


def day(month, number=1):
    return date(2026, month, number)


APRIL, MAY = Debt(1, day(4), day(5), Decimal(1000)), Debt(2, day(5), day(6), Decimal(500))
DISPUTE = Claim(1, 1, day(4, 20), Decimal(400))


@pytest.mark.parametrize(
    ("payment", "claims", "unpaid", "unapplied"),
    [
        (Cash(day(5, 5), 1200), [], [0, 300], 0),
        (Cash(day(5, 5), 700, invoice=2), [], [800, 0], 0),
        (Cash(day(5, 5), 1000), [DISPUTE], [400, 100], 0),
        (Cash(day(5, 5), 1200), [DISPUTE], [300, 0], 0),
        (Cash(day(5, 5), 1000, invoice=1), [DISPUTE], [0, 500], 0),
        (Cash(day(4, 10), 1000), [DISPUTE], [0, 500], 0),
        (Cash(day(3, 10), 2000), [], [0, 0], 500),
    ],
)
def test_a_payment_goes_to_the_named_invoice_then_the_oldest_undisputed(payment, claims, unpaid, unapplied):
    position = Position(History([APRIL, MAY], [payment], claims))
    assert ([item.unpaid for item in position.items], position.unapplied) == (unpaid, unapplied)


def test_a_negative_invoice_pays_on_its_bill_date():
    position = Position(History([APRIL, Debt(2, day(6), day(7), Decimal(-300))]))
    assert position.items[0].paid == [Cash(day(6), 300)]


def test_a_credit_gives_back_the_latest_payments_and_they_go_to_other_invoices():
    payments = [Cash(day(4, 25), 700, 1), Cash(day(5, 11), 300, 1)]
    won = DISPUTE._replace(resolved_date=day(6, 20), credited=Decimal(400))
    position = Position(History([APRIL, MAY], payments, [won]))
    assert [(each.amount, each.from_date) for each in position.overpayments] == [(300, day(5, 11)), (100, day(4, 25))]
    assert position.items[1].unpaid == 100
    assert {each.day for each in position.items[1].paid} == {day(6, 20)}


@pytest.mark.parametrize(
    ("days", "bucket"),
    [(0, "current"), (1, "days_30"), (30, "days_30"), (31, "days_60"), (61, "days_90"), (91, "over_90")],
)
def test_ageing_counts_from_the_due_date_and_keeps_disputes_apart(days, bucket):
    position = Position(History([APRIL], claims=[DISPUTE]))
    assert age(position, day(5) + timedelta(days)) == Ageing(**{bucket: 600}, disputed=400)


@given(
    st.lists(st.tuples(st.integers(-20, 120), st.integers(1, 60_000)), max_size=6),
    st.integers(0, 150),
    st.dictionaries(st.integers(-5, 100), st.integers(0, 15), max_size=3),
)
def test_the_late_charge_is_the_sum_over_each_days_unpaid_amount(paid, days, limits):
    def after_due(offset):
        return APRIL.due_date + timedelta(offset)

    payments = [Cash(after_due(offset), Decimal(cents) / 100) for offset, cents in paid]
    maximum = LegalMaximum({after_due(offset): Decimal(percent) for offset, percent in limits.items()})
    expected = sum(
        Fraction(max(0, APRIL.total - sum(each.amount for each in payments if each.day < after_due(offset))))
        * Fraction(maximum.daily_factor(FACTOR, after_due(offset)))
        for offset in range(1, days + 1)
    )
    [item] = Position(History([APRIL], payments)).items
    assert accrued(late_spans(item, after_due(days), FACTOR, maximum)) == to_cents(expected)
