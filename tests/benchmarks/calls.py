"""The whole `settlement load` command on call records, beside three other ways to sum them."""

import os
import re
import shutil
import sys
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from tests.benchmarks.measure import measure, table
from tests.benchmarks.releases import TODAYS, SiteOf
from tests.servers import PostgreSQL

FOLDER = Path(__file__).parent
CICS = range(101, 111)
RUNS = 5
METHOD = """\
The calls are invented, in time order, for 10 carriers and 3 end offices, and one in a thousand is a duplicate. Each
time is that of a whole process, with the file in the page cache. `settlement load` hashes and keeps the file, checks
and classifies every call, drops the duplicates, writes Parquet to disk and commits the sums; its total is checked
against that of pandas. The scan and the month's two loads are the best of five runs, taken in turns. A day is the best
of five, and the rest are run once.
PostgreSQL's `COPY` gets the file without duplicates, and its server's memory is not counted."""


def benchmark(quick):
    calls = 100_000 if quick else 5_000_000
    with TemporaryDirectory(prefix="settlement-bench-") as scratch:
        bench = Bench(Path(scratch), 1 if quick else RUNS)
        month = bench.write("month.csv", calls, resent=calls // 1000)
        yield f"## Call records\n\n{calls:,} calls in {month.stat().st_size / 10**6:,.0f} MB.\n{METHOD}"
        comparison, load = _beside_baselines(bench, month, calls)
        yield comparison
        yield _scaling(bench, month, calls, load)


def _beside_baselines(bench, month, calls):
    def baseline(*arguments):
        return measure([sys.executable, FOLDER / "call_baselines.py", *arguments])

    pandas = baseline("pandas", month)
    with PostgreSQL(durable=True) as server:
        # In turns, as a shared machine's speed drifts.
        with bench.loading(month) as here, bench.loading(month, server=server) as there:
            turns = [(baseline("duckdb", month), here(), there()) for _ in range(bench.runs)]
        scan, load, on_postgresql = map(_quickest, zip(*turns, strict=True))
        # Its key would refuse the whole file for one duplicate.
        unrepeated = bench.write("unrepeated.csv", calls)
        copy = baseline("postgresql", unrepeated, server.url())
        unrepeated.unlink()
    for cost in (load, on_postgresql):
        assert _figure(cost, "seconds") == int(pandas.output), "the load and pandas disagree"
    costs = {
        "DuckDB: a bare scan and sum": scan,
        "**`settlement load`**, SQLite": load,
        "**`settlement load`**, PostgreSQL": on_postgresql,
        "pandas: drop duplicates, classify, sum": pandas,
        "PostgreSQL: `COPY` with a key, then `GROUP BY`": copy,
    }
    rows = [
        (name, f"{cost.seconds:.1f}", f"{cost.seconds / scan.seconds:.1f}", *_rate_and_memory(calls, cost))
        for name, cost in costs.items()
    ]
    return table(("", ">Seconds", ">× the scan", ">Calls a second", ">Peak MB"), rows), load


def _quickest(costs):
    return min(costs, key=lambda cost: cost.seconds)


def _scaling(bench, month, calls, load):
    per_day = calls // 31
    cases = [("A month", calls, load)]
    again = bench.write("again.csv", calls)
    cases.append(("The month again, nearly all duplicates", calls, bench.load(again, before=[month], runs=1)))
    for path in (month, again):
        path.unlink()
    tenfold = bench.write("tenfold.csv", calls * 10, resent=calls // 100)
    cases.append(("Ten times the calls", calls * 10, bench.load(tenfold, runs=1)))
    tenfold.unlink()
    day = bench.write("day.csv", per_day, first_day=date(2026, 3, 1), days=1)
    year = bench.write("year.csv", per_day * 365, first_day=date(2025, 3, 1), days=365)
    cases.append(("A day, with no history", per_day, bench.load(day)))
    cases.append((f"A day, after a year of {per_day * 365:,} calls", per_day, bench.load(day, before=[year])))
    rows = [(name, f"{count:,}", f"{cost.seconds:.1f}", *_rate_and_memory(count, cost)) for name, count, cost in cases]
    return table(("`settlement load`, SQLite", ">Calls", ">Seconds", ">Calls a second", ">Peak MB"), rows)


def _rate_and_memory(calls, cost):
    return f"{round(calls / cost.seconds, -3):,.0f}", f"{cost.megabytes:,.0f}"


def _figure(cost, word):
    return int(re.search(rf"([\d,]+) {word}", cost.output)[1].replace(",", ""))


class Bench:
    def __init__(self, folder, runs):
        self.folder, self.runs = folder, runs
        self.accounts = folder / "accounts.csv"
        rows = "".join(f"B{cic},Carrier {cic},{cic:04},COX-OK-2,1,2025-01-01\n" for cic in CICS)
        self.accounts.write_text(f"account,carrier,cic,tariff,bill_day,start\n{rows}")

    def write(self, name, calls, first_day=date(2026, 3, 1), days=31, resent=0):
        """In a process of its own: a child's peak memory starts from its parent's."""
        measure([sys.executable, FOLDER / "call_files.py", self.folder / name, calls, first_day, days, resent])
        return self.folder / name

    def load(self, path, before=(), runs=None):
        with self.loading(path, before) as once:
            return _quickest(once() for _ in range(runs or self.runs))

    @contextmanager
    def loading(self, path, before=(), server=None):
        """Gives a function that loads it on a fresh copy of a site that has the accounts and the files `before`."""
        start, home = Path(mkdtemp(dir=self.folder)), self.folder / "home"
        url = server.new_database() if server else ""
        site = SiteOf(TODAYS, start, DATABASE_URL=url)
        site.measure("init")
        site.measure("load", self.accounts, *before)

        def once():
            # Stored files never change, so links will do for them.
            shutil.copytree(start, home, ignore=shutil.ignore_patterns("files"))
            shutil.copytree(start / "files", home / "files", copy_function=os.link)
            copy = server.new_database(url.rpartition("/")[2]) if server else ""
            os.sync()
            cost = SiteOf(TODAYS, home, DATABASE_URL=copy).measure("load", path)
            assert _figure(cost, "rejected") == _figure(cost, "suspended") == 0
            shutil.rmtree(home)
            return cost

        yield once
        shutil.rmtree(start)
