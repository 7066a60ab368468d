"""A bill passes over the past of a circuit that the last one left settled, and is the same for it."""

from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from dateutil.relativedelta import relativedelta
from django.db import transaction

from accounts.models import CircuitChange
from settlement.billing.models import SettledCircuits
from settlement.billing.voids import rebill, void_invoice
from settlement.ledger.models import InvoiceLine
from tariffs.engine.circuits.rating import CircuitRating
from tariffs.operations.filings import install_tariff_file
from tests import sample
from tests.billing.test_circuits import FEDERAL_DS1, PROMOTION
from tests.sample import D
from tests.sample_circuits import amounts, circuit, contract_rates

pytestmark = pytest.mark.django_db

AGREED = "circuit_services: {effective: 2026-01-01, DS1: {name: DS1, terms: {12: {channel_termination: 99}}}}"
LINE = ("invoice__kind", "invoice__bill_date", "circuit", "kind", "from_date", "through_date", "amount", "trace__steps")


def test_a_circuit_that_has_not_changed_is_priced_for_the_new_month_alone(monkeypatch):
    circuit(sample.account())
    sample.bill("2026-04-01")
    monkeypatch.delattr(CircuitRating, "owed")
    assert amounts("2026-05-01") == ["474.00"]


class History:
    """Each change may reach back into months that are billed."""

    def __init__(self, seed):
        self.chance, self.today, self.circuits = Random(seed), D("2026-03-01"), []
        self.account = sample.account()
        install_tariff_file(FEDERAL_DS1, "fcc.yaml")
        install_tariff_file(PROMOTION, "offer.yaml")
        self.add()
        self.add()

    def day(self):
        return max(D("2026-03-01"), self.today + timedelta(self.chance.randint(-100, 45)))

    def add(self):
        fields = self.chance.choice([{}, {"term_months": 60}, {"service": "direct-trunk", "monthly": 100}])
        self.circuits.append(circuit(self.account, str(self.day()), code=f"C{len(self.circuits)}", **fields))

    def edit(self):
        chosen = self.chance.choice(self.circuits)
        if self.chance.random() < 0.5:
            chosen.miles += 1
        else:
            chosen.stop_date = None if chosen.stop_date else max(self.day(), chosen.start_date)
        chosen.save()

    def turn_interstate(self):
        day = self.day()
        CircuitChange.objects.get_or_create(circuit=self.circuits[0], received_date=day, interstate_percent=Decimal(40))

    def file_piu(self):
        sample.factor("PIU", self.chance.randint(1, 99), str(self.day()), self.account)

    def agree_rates(self):
        if not self.account.contract_rates.exists():
            contract_rates(self.account, AGREED, str(self.day()))

    def take_back(self):
        if invoice := self.account.invoices.standing().filter(kind="invoice").order_by("number").last():
            self.chance.choice([void_invoice, rebill])(invoice, self.today, "Sent in error")

    def lines(self, *, remembering):
        changes = [
            self.add,
            self.edit,
            self.edit,
            self.turn_interstate,
            self.file_piu,
            self.agree_rates,
            self.take_back,
        ]
        outcomes = []
        for _ in range(9):
            if not remembering:
                SettledCircuits.objects.all().delete()
            outcomes += [(each.status, [one.message for one in each.warnings]) for each in sample.bill(str(self.today))]
            if self.chance.random() < 0.7:
                self.chance.choice(changes)()
            self.today += relativedelta(months=1)
        return outcomes, list(InvoiceLine.objects.filter(ref__startswith="circuit:").values_list(*LINE))


@pytest.mark.parametrize("seed", range(12))
def test_the_bills_are_those_that_working_out_the_whole_past_gives(seed):
    sample.tariffs()
    results = []
    for remembering in True, False:
        with transaction.atomic():
            results.append(History(seed).lines(remembering=remembering))
            transaction.set_rollback(True)
    assert results[0] == results[1] and results[0][1]
