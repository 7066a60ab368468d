"""A night after three years of bills and payments, against one after three months."""

import shutil
from collections import defaultdict
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from dateutil.relativedelta import relativedelta

from tests.benchmarks.access_files import ban
from tests.benchmarks.measure import best, table
from tests.benchmarks.night_files import ACCOUNTS, USAGE, account_row, usage_rows, write_files, written
from tests.benchmarks.releases import TODAYS, SiteOf

START = date(2023, 1, 1)
CIRCUITS = 20
COMMANDS = ("bill", "nightly")
CIRCUIT_CENTS = """SELECT SUM(amount) FROM ledger_invoiceline JOIN ledger_invoice ON number = invoice_id
WHERE circuit > '' AND bill_date = ?"""


def benchmark(quick):
    accounts, ages = (2, (2, 4)) if quick else (40, (3, 36))
    costs = defaultdict(list)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        site = set_up(folder, accounts)
        for month in range(ages[-1] + 1):
            if month:
                site.run("load", *months_files(folder, site, accounts, bill_date(month)))
            if month in ages:
                shutil.copytree(site.home, folder / str(month))
            site.run("bill", "--date", bill_date(month), "--no-mail")
        # Each circuit has an agreed price of $100 a month.
        [(cents,)] = site.ask(CIRCUIT_CENTS, str(bill_date(ages[-1])))
        assert cents == accounts * CIRCUITS * 100_00, f"the last month's circuits came to {cents} cents"
        for turn, (_, command, month) in enumerate(product(range(5), COMMANDS, ages)):
            copy = SiteOf(TODAYS, shutil.copytree(folder / str(month), folder / f"copy-{turn}"))
            costs[command, month].append(copy.measure(command, "--date", bill_date(month)))
    yield "## As years pass"
    yield f"{accounts} accounts with {CIRCUITS} circuits each."
    young, old = ages
    rows = []
    for command in COMMANDS:
        before, after = (best(costs[command, age]).cpu_seconds for age in ages)
        rows.append((f"`settlement {command}`", f"{before:.2f}", f"{after:.2f}", f"{after / before:.2f}"))
    yield table(["", f">After {young} months, CPU s", f">After {old} months, CPU s", ">Times"], rows)


def bill_date(month):
    return START + relativedelta(months=month)


def set_up(folder, accounts):
    site, files = SiteOf(TODAYS, folder / "site"), write_files(folder, accounts)
    written(files["accounts"], [ACCOUNTS, *(account_row(number, START) for number in range(accounts))])
    files["factors"].write_text(files["factors"].read_text().replace("2026-01-02", "2022-12-01"))
    rows = (f"{ban(number)},C{each},DS1,60,{START},100,0\n" for number in range(accounts) for each in range(CIRCUITS))
    files["usage"] = written(folder / "circuits.csv", ["account,circuit,service,term,start,monthly,install\n", *rows])
    site.run("init")
    site.run("load", *files.values())
    return site


def months_files(folder, site, accounts, day):
    first, last = day - relativedelta(months=1), day - timedelta(days=1)
    bills = site.ask("SELECT ban, number, total FROM ledger_invoice WHERE bill_date = ?", str(first))
    paid = (
        f"{to},{first + timedelta(days=10)},{cents // 100}.{cents % 100:02},{number}\n" for to, number, cents in bills
    )
    return (
        written(folder / f"usage-{first}.csv", [USAGE, *usage_rows(accounts, first, last)]),
        written(folder / f"payments-{first}.csv", ["account,received,amount,reference\n", *paid]),
    )
