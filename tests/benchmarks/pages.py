"""How long the staff pages take over a million usage rows, on SQLite."""

import os
import time
from datetime import timedelta
from itertools import product
from tempfile import TemporaryDirectory

import django

from tests.benchmarks.measure import table

DAYS, OFFICES, RUNS = 125, 20, 3


def benchmark(quick):
    with TemporaryDirectory(prefix="settlement-bench-") as home:
        os.environ.update(SETTLEMENT_HOME=home, DATABASE_URL="", REDIS_URL="")
        os.environ["DJANGO_SETTINGS_MODULE"] = "settlement.settings"
        django.setup()
        yield f"## Staff pages\n\n{_fill(2 if quick else 200)} The best of {RUNS} requests, on SQLite."
        yield table(("Page", ">Seconds", ">CPU seconds", ">Queries"), list(_timings()))


def _fill(accounts):
    from django.core.management import call_command
    from django.db import transaction
    from django.utils import timezone

    from accounts.models import Company
    from recordkeeping.bulk import insert_rows
    from settlement.ledger.models import Invoice, InvoiceLine
    from settlement.usage.models import UsageRow
    from tests import sample

    call_command("migrate", verbosity=0)
    first = timezone.localdate() - timedelta(days=DAYS)
    Company.objects.create(name="Invented Telephone")
    for number in range(accounts):
        account = sample.account(f"B{number}", f"Carrier {number // 4}", start=str(first), bill_day=1 + number % 28)
        model = vars(sample.usage(account, 100, str(first)))
        each = product((first + timedelta(days=n) for n in range(DAYS)), range(OFFICES), ("originating", "terminating"))
        rows = (
            model | {"from_date": day, "through_date": day, "end_office": f"OKCYOK{office:02}DS0", "direction": way}
            for day, office, way in each
        )
        with transaction.atomic():
            insert_rows(UsageRow, rows)
    sample.bill(str(timezone.localdate() - timedelta(days=20)))
    return (
        f"{accounts:,} accounts, {UsageRow.objects.count():,} usage rows ({UsageRow.objects.unbilled().count():,} "
        f"unbilled), {Invoice.objects.count():,} invoices and {InvoiceLine.objects.count():,} lines."
    )


def _timings():
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from tests import people

    client = people.client_of(people.staff())
    pages = {
        "Today": "",
        "Accounts": "accounts/account/",
        "An account": "accounts/account/1/change/",
        "Its next bill": "accounts/account/1/preview/",
        "Usage rows": "usage/usagerow/",
        "Usage rows, searched": "usage/usagerow/?q=OKCYOK07",
        "Usage rows near the limit": "usage/usagerow/?state=near-limit",
        "Suspense": "suspense/",
        "Invoices": "ledger/invoice/",
        "An invoice": "ledger/invoice/1/change/",
        "Invoice lines": "ledger/invoiceline/",
        "A line's usage rows": "usage/usagerow/?line=1",
    }

    def visit(path):
        started, cpu_started = time.perf_counter(), time.process_time()
        with CaptureQueriesContext(connection) as queries:
            assert client.get(f"/admin/{path}", headers={"Host": "localhost"}).status_code == 200
        return time.perf_counter() - started, time.process_time() - cpu_started, len(queries)

    for name, path in pages.items():
        seconds, cpu_seconds, queries = min(visit(path) for _ in range(RUNS))
        yield name, f"{seconds:.2f}", f"{cpu_seconds:.2f}", queries
