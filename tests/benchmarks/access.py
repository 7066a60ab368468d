"""Loading and billing access usage, beside what PostgreSQL alone takes to store and add up the same rows."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psycopg

from tests.benchmarks.access_files import BILL_DATE, ROWS_PER_ACCOUNT, USAGE_COLUMNS, ban, write_setup, write_usage
from tests.benchmarks.measure import Cost, measure, table
from tests.servers import PostgreSQL, Redis
from tests.sites import Site

BILLED = "SELECT COUNT(*), SUM(line_count), SUM(total) FROM ledger_invoice"


class Result(NamedTuple):
    load: Cost
    bill: Cost
    # The number of invoices, of lines and of cents.
    billed: tuple

    @property
    def seconds(self):
        return self.load.seconds + self.bill.seconds

    @property
    def megabytes(self):
        return max(self.load.megabytes, self.bill.megabytes)


def benchmark(quick):
    small, large = sizes = (4, 40) if quick else (100, 1000)
    baselines, results = {}, {}
    with TemporaryDirectory() as scratch, PostgreSQL(durable=True) as server:
        for accounts in sizes:
            (folder := Path(scratch, str(accounts))).mkdir()
            setup, usage = write_setup(folder, accounts), write_usage(folder, accounts)
            baselines[accounts] = min(baseline(server, usage) for _ in range(3))
            on_sqlite = Site(folder / "sqlite")
            results["SQLite", accounts] = Result(load(on_sqlite, setup, usage), bill(on_sqlite), billed(on_sqlite))
            site = Site(folder / "postgresql", DATABASE_URL=server.new_database())
            loading, unbilled = load(site, setup, usage), copy_of(site.env["DATABASE_URL"], server)
            results["PostgreSQL", accounts] = Result(loading, bill(site), billed(site))
            expected = results["SQLite", accounts].billed
            assert billed(site) == expected and expected[0] == accounts, "the databases gave different invoices"
        yield "## Access billing"
        yield f"Each account has {ROWS_PER_ACCOUNT:,} usage rows, and an invoice has {expected[1] // large} lines."
        yield sizes_table(results, baselines)
        yield growth_table(results, small, large)
        # A share of the large site is enough to drown the command's start, and takes minutes less.
        yield workers_table([ban(number) for number in range(large * 2 // 5)], folder, unbilled, server)


def baseline(server, usage):
    """Seconds for COPY into a bare table, and one GROUP BY."""
    types = {"date": "date", "seconds": "bigint", "calls": "bigint"}
    columns = ", ".join(f"{name} {types.get(name, 'text')}" for name in USAGE_COLUMNS.split(","))
    groups = "account, end_office, direction, routing, traffic, jurisdiction"
    with psycopg.connect(server.url(), autocommit=True) as connection, usage.open("rb") as file:
        connection.execute(f"CREATE TABLE baseline ({columns})")
        started = time.perf_counter()
        with connection.cursor().copy("COPY baseline FROM STDIN (FORMAT csv, HEADER)") as copy:
            while block := file.read(2**20):
                copy.write(block)
        connection.execute(f"SELECT {groups}, SUM(seconds), SUM(calls) FROM baseline GROUP BY {groups}").fetchall()
        seconds = time.perf_counter() - started
        connection.execute("DROP TABLE baseline")
    return seconds


def load(site, setup, usage):
    site.run("init")
    site.run("load", *setup)
    return measure(site.command("load", usage), env=site.env)


def bill(site, bans=()):
    return measure(site.command("bill", "--date", BILL_DATE, *(f"--account={each}" for each in bans)), env=site.env)


def workers_table(bans, folder, unbilled, server):
    seconds, outcomes = {}, set()
    for count in 1, 2:
        url = copy_of(unbilled, server)
        with Redis() as redis, Site(folder / f"workers-{count}", DATABASE_URL=url, REDIS_URL=redis.url) as site:
            site.workers(count)
            seconds[count] = bill(site, bans).seconds
        outcomes.add(billed(site))
    assert [invoices for invoices, _, _ in outcomes] == [len(bans)], "the workers gave different invoices"
    rows = [(count, f"{taken:.1f}", f"{seconds[1] / taken:.2f}") for count, taken in seconds.items()]
    return table([">Workers", f">Bill {len(bans):,} accounts, s", ">Speed-up"], rows)


def copy_of(url, server):
    return server.new_database(template=url.rpartition("/")[2])


def billed(site):
    url = site.env.get("DATABASE_URL")
    with closing(psycopg.connect(url) if url else sqlite3.connect(site.home / "settlement.sqlite3")) as connection:
        return tuple(map(int, connection.execute(BILLED).fetchone()))


def sizes_table(results, baselines):
    def figures(cost):
        return f"{cost.seconds:.1f} ({cost.cpu_seconds:.1f})", f"{cost.megabytes:.0f}"

    header = ["Database", ">Accounts", ">Load, s (CPU)", ">Load, MB", ">Bill, s (CPU)", ">Bill, MB", ">Baseline, s"]
    rows = [
        (
            database,
            f"{accounts:,}",
            *figures(result.load),
            *figures(result.bill),
            f"{baselines[accounts]:.2f}",
            f"{result.seconds / baselines[accounts]:.0f}",
        )
        for (database, accounts), result in sorted(results.items())
    ]
    return table([*header, ">Load and bill ÷ baseline"], rows)


def growth_table(results, small, large):
    rows = []
    for database in "PostgreSQL", "SQLite":
        before, after = results[database, small], results[database, large]
        rows.append((database, f"{after.seconds / before.seconds:.1f}", f"{after.megabytes / before.megabytes:.1f}"))
    return table(["Ten times the input", ">Time ×", ">Peak memory ×"], rows)
