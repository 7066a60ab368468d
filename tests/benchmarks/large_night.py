"""A large company's night on PostgreSQL with two workers, mailed to a real SMTP server, at two sizes."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import psycopg

from tests.benchmarks.measure import measure, table
from tests.benchmarks.night_files import BILL_DATE, write_files
from tests.mail_server import MailServer
from tests.servers import PostgreSQL, Redis
from tests.sites import Site, printed

STAGES = "SELECT kind, EXTRACT(EPOCH FROM MAX(finished_at) - MIN(started_at)) FROM jobs_runtask GROUP BY kind"
SHOWN = {"bill": "Bill", "file": "Draw", "mail": "Mail"}


class Counting(MailServer):
    """Keeps only the addresses, so that it takes little from the two cores."""

    async def handle_DATA(self, server, session, envelope):
        if b"application/pdf" in envelope.content:
            self.delivered_to += envelope.rcpt_tos
        return "250 OK"


def benchmark(quick):
    with PostgreSQL(durable=True) as server:
        rows = [night(server, accounts) for accounts in ((20, 200) if quick else (2000, 20_000))]
    yield "## A large night"
    stages = (f">{name}, s" for name in SHOWN.values())
    yield table([">Accounts", ">Seconds", ">ms an account", *stages, ">A worker's peak MB", ">The command's"], rows)


def night(server, accounts):
    with TemporaryDirectory() as scratch, Redis() as redis, Counting() as smtp:
        services = {"DATABASE_URL": server.new_database(), "REDIS_URL": redis.url, "SETTLEMENT_SMTP_URL": smtp.url}
        with Site(Path(scratch, "home"), **services) as site:
            site.run("init")
            files = write_files(Path(scratch), accounts, with_factors=False)
            measure(site.command("load", *files.values()), env=site.env)
            workers = site.workers(2)
            started, command, peaks = time.perf_counter(), site.start("nightly", "--date", BILL_DATE), {}
            watched = [psutil.Process(command.pid), *(psutil.Process(each.pid).children()[0] for each in workers)]
            while command.poll() is None:
                peaks = {each: max(peaks.get(each, 0), each.memory_info().rss / 2**20) for each in watched}
                time.sleep(0.25)
            seconds = time.perf_counter() - started
            assert command.returncode == 0, printed(command)[-2000:]
            filed = len(list(site.home.glob("files/invoices/*/*.pdf")))
        with psycopg.connect(services["DATABASE_URL"]) as database:
            stages = dict(database.execute(STAGES).fetchall())
            issued, highest = database.execute("SELECT COUNT(*), MAX(number) FROM ledger_invoice").fetchone()
    counts = issued, highest, filed, len(smtp.delivered_to), len(set(smtp.delivered_to))
    assert set(counts) == {accounts}, f"{counts} invoices, numbers, PDFs, messages and addresses"
    own, *others = peaks.values()
    figures = (seconds, seconds / accounts * 1000, *(stages[kind] for kind in SHOWN), max(others), own)
    return f"{accounts:,}", *(f"{each:.0f}" for each in figures)
