"""How long the month's pages take when every account has a bill due, on SQLite."""

import os
import time
from itertools import product
from tempfile import TemporaryDirectory

import django

from tests.benchmarks.measure import table

OFFICES = 10


def benchmark(quick):
    with TemporaryDirectory(prefix="settlement-bench-") as home:
        os.environ.update(SETTLEMENT_HOME=home, DATABASE_URL="", REDIS_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "settlement.settings"
        django.setup()
        yield f"## The month\n\n{fill(2 if quick else 200)} One request each after a first visit, on SQLite."
        yield table(("Page", ">Seconds", ">CPU seconds"), list(_timings()))


def fill(accounts):
    from dateutil.relativedelta import relativedelta
    from django.core.management import call_command
    from django.db import transaction
    from django.utils import timezone

    from accounts.models import Company
    from settlement.ledger.models import InvoiceLine
    from tests import sample

    call_command("migrate", verbosity=0)
    months = [timezone.localdate() + relativedelta(months=n, day=1) for n in (-2, -1)]
    Company.objects.create(name="Invented Telephone")
    with transaction.atomic():
        sample.factor("PVU-DEFAULT", 20)
        upload = sample.upload()
        for number in range(accounts):
            account = sample.account(f"B{number}", f"Carrier {number // 4}", start=str(months[0]))
            for month, office, way in product(months, range(OFFICES), ("originating", "terminating")):
                where = {"end_office": f"OKCYOK{office:02}DS0", "direction": way, "jurisdiction": ""}
                days = str(month), str(month + relativedelta(day=31))
                sample.usage(account, 5000 + number * month.month, *days, upload=upload, **where)
    sample.bill(str(months[1]))
    lines = InvoiceLine.objects.count() // accounts
    return f"{accounts:,} accounts, each with an invoice of {lines} lines from last month and a bill like it due."


def _timings():
    from settlement.ledger.models import Invoice
    from tests import people

    client, last_month = people.client_of(people.staff()), f"month={Invoice.objects.first().bill_date:%Y-%m}"

    def get(path):
        response = client.get(f"/admin/{path}", headers={"Host": "localhost"})
        assert response.status_code == 200
        return response

    def whole_review(after=0):
        while after is not None:
            after = get(f"month/review/?after={after}").json()["after"]

    def timed(name, work):
        started, cpu_started = time.perf_counter(), time.process_time()
        work()
        return name, f"{time.perf_counter() - started:.2f}", f"{time.process_time() - cpu_started:.2f}"

    get("month/")
    yield timed("The month", lambda: get("month/"))
    yield timed("Review, until it opens with its first bills", lambda: get("month/review/"))
    yield timed("Review, until the last bill is in", whole_review)
    yield timed("Deliver", lambda: get(f"month/deliver/?{last_month}"))
    yield timed("All the invoices as one PDF", lambda: get(f"month/deliver/?{last_month}&download=pdf"))
