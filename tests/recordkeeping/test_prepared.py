"""A prepared query gives what the same query does through Django, on either database."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

import pytest

from accounts.models import Account, Carrier, Purchase
from recordkeeping.prepared import Update, prepared, prepared_update
from tests import sample
from tests.sample import D

pytestmark = pytest.mark.django_db

AWKWARD = ["100%", "%s", "%(name)s", "O'Hare; --", "a_b", "a\\b"]


@prepared
def named(name: str):
    return Carrier.objects.filter(name=name).values_list("name", flat=True)


@prepared
def beginning(*, prefix):
    return Carrier.objects.filter(name__startswith=prefix).values_list("name", flat=True)


@prepared
def bought(carriers: Collection[int], first: date):
    return Purchase.objects.filter(carrier_id__among=carriers, month__gte=first).values_list("month", "amount")


@prepared_update
def rename(carrier_id: int, name: str):
    return Update(Carrier.objects.filter(pk=carrier_id), {"name": name})


@pytest.mark.parametrize("name", AWKWARD)
def test_text_stays_text_as_an_argument_and_as_a_constant(name):
    for each in *AWKWARD, "1000", "axb":
        Carrier.objects.create(name=each)
    assert named(name) == beginning(prefix=name) == [name]


def test_each_call_asks_the_database_and_gives_exact_values():
    carrier = Carrier.objects.create(name="Alder")
    assert bought([carrier.pk], D("2026-02-01")) == []
    sample.purchases(carrier, "0.10", "2026-01", "2026-02")
    assert bought([carrier.pk, 0], D("2026-02-01")) == [(D("2026-02-01"), Decimal("0.10"))]
    assert bought([], D("2026-02-01")) == []


def test_records_come_with_those_that_were_selected_with_them(django_assert_num_queries):
    @prepared
    def with_carrier(ban: str):
        return Account.objects.filter(ban=ban).select_related("carrier")

    made = sample.account()
    with django_assert_num_queries(1):
        (found,) = with_carrier("A")
        assert (found, found.start_date, found.carrier.name) == (made, D("2026-03-01"), "Alder")


def test_an_update_changes_and_counts_only_its_rows():
    alder, _ = (Carrier.objects.create(name=name) for name in ("Alder", "Birch"))
    assert (rename(alder.pk, "%s's"), rename(0, "Nobody")) == (1, 0)
    assert sorted(Carrier.objects.values_list("name", flat=True)) == ["%s's", "Birch"]


@pytest.mark.parametrize(("method", "name"), [("values", "name"), ("prefetch_related", "accounts")])
def test_a_query_that_it_cannot_answer_in_full_is_refused(method, name):
    with pytest.raises(TypeError, match="a prepared query"):
        prepared(lambda: getattr(Carrier.objects, method)(name))()


def test_a_query_that_is_asked_often_follows_its_argument_and_is_still_logged(django_assert_num_queries):
    names = [f"Carrier {number}" for number in range(12)]
    for name in names:
        Carrier.objects.create(name=name)
    assert [named(name) for name in names] == [[name] for name in names]
    with django_assert_num_queries(1) as logged:
        named("Alder")
    assert "Alder" in logged[0]["sql"]
