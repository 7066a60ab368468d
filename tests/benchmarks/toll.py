"""Loading and billing toll calls, at three sizes, to show that time grows in step with the calls."""

import json
import os
import random
import sys
import tempfile
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from tests.benchmarks.measure import measure, table

ACCOUNTS = 50
PLANS = [
    ("CBTS-OK-4", "business-anytime-4000", ("outbound", "outbound", "inbound", "calling-card")),
    ("CBTS-OK-4", "network-plus", ("outbound", "inbound")),
    ("CBTS-OK-4", "obsolete-operator", ("collect", "person-to-person")),
    ("ATT-OK-WATS", "800-service", ("inbound",)),
    ("PRODIGY-OK-1", "prepaid-prison", ("debit",)),
]


def write_files(folder, calls):
    """Returns what the prepaid calls come to, worked out here: whole minutes at $0.11."""
    plans = [PLANS[number % len(PLANS)] for number in range(ACCOUNTS)]
    accounts = (f"T{n},Customer {n},{tariff},1,2026-03-01\n" for n, (tariff, _, _) in enumerate(plans))
    (folder / "accounts.csv").write_text("account,carrier,tariff,bill_day,start\n" + "".join(accounts))
    taken = (f"T{n},{plan},2026-01-01\n" for n, (_, plan, _) in enumerate(plans))
    (folder / "subscriptions.csv").write_text("account,plan,start\n" + "".join(taken))
    pick, first, prepaid_minutes = random.Random(1).randrange, datetime.fromisoformat("2026-03-09"), 0
    with (folder / "toll.csv").open("w") as out:
        out.write("account,start,seconds,service,calling,called,miles\n")
        for number in range(calls):
            account, seconds = pick(ACCOUNTS), pick(1, 900)
            services = plans[account][2]
            service, start = services[pick(len(services))], first + timedelta(seconds=pick(23 * 86_400))
            out.write(f"T{account},{start},{seconds},{service},405{number:07},918{pick(10**7):07},{pick(300)}\n")
            prepaid_minutes += -(-seconds // 60) if service == "debit" else 0
    return prepaid_minutes * Decimal("0.11")


def one_size(calls):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inherited = {key: value for key, value in os.environ.items() if key not in ("DATABASE_URL", "REDIS_URL")}

        def settlement(*arguments):
            command = [Path(sys.executable).with_name("settlement"), *arguments]
            return measure(command, cwd=folder, env=inherited | {"SETTLEMENT_HOME": str(folder / "home")})

        prepaid = write_files(folder, calls)
        settlement("init")
        settlement("load", "accounts.csv", "subscriptions.csv")
        load, bill = settlement("load", "toll.csv"), settlement("bill", "--date", "2026-04-01")
        lines = [
            line for each in json.loads(settlement("invoices", "--format", "json").output) for line in each["lines"]
        ]
    assert sum(Decimal(line["amount"]) for line in lines if line["plan"] == "prepaid-prison") == prepaid
    return load, bill


def benchmark(quick):
    yield "## Toll calls"
    yield (
        f"One file of a month's calls for {ACCOUNTS} accounts on {len(PLANS)} plans, on SQLite. Billing prices and "
        "itemises every call, and issues the invoices."
    )
    rows = []
    for calls in (10_000, 40_000) if quick else (250_000, 500_000, 1_000_000):
        load, bill = one_size(calls)
        each = (load.seconds + bill.seconds) / calls * 1e6
        peak = max(load.megabytes, bill.megabytes)
        rows.append([f"{calls:,}", f"{load.seconds:.1f}", f"{bill.seconds:.1f}", f"{each:.0f}", f"{peak:.0f}"])
    yield table([">Calls", ">Load, s", ">Bill, s", ">µs a call", ">Peak MB"], rows)
