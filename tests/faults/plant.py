"""A production site in small, and what has to be true of it after any fault."""

import shutil
from contextlib import contextmanager

import psycopg

from tests.servers import wait_until
from tests.sites import Site, printed

NUMBERS = range(1, 7)
BANS = [f"A{number}" for number in NUMBERS]
USAGE = "account,date,end_office,direction,routing,jurisdiction,minutes\n"
FILES = {
    "rates.csv": "tariff,element,unit,rate,effective\nINVENTED-FCC,Local switching,minute,0.004,2021-07-01\n",
    "accounts.csv": "account,carrier,tariff,interstate_tariff,bill_day,start,email\n"
    + "".join(f"A{n},Carrier {n},COX-OK-2,INVENTED-FCC,1,2026-03-01,a{n}@carrier.example\n" for n in NUMBERS),
    "march.csv": USAGE
    + "".join(f"A{n},2026-03-10,OKCYOKCEDS0,originating,direct,interstate,{n}000\n" for n in NUMBERS),
}
# Account n has n thousand minutes at $0.004.
TOTALS = {f"A{number}": f"{4 * number}.00" for number in NUMBERS}


class Plant(Site):
    def __init__(self, home, postgresql, loaded, redis=None, smtp=None):
        self.postgresql, self.redis, self.smtp = postgresql, redis, smtp
        self.url = postgresql.new_database(template=loaded.env["DATABASE_URL"].rpartition("/")[2])
        services = {"REDIS_URL": redis.url, "SETTLEMENT_SMTP_URL": smtp.url} if redis else {}
        super().__init__(home, DATABASE_URL=self.url, SETTLEMENT_INBOX_QUIET_SECONDS="0", **services)
        shutil.copytree(loaded.home / "files", self.home / "files")

    def sql(self, query):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(query)
            return [row[0] for row in cursor] if cursor.description else None

    def start_billing(self):
        return self.start("bill", "--date", "2026-04-01")

    @contextmanager
    def snag(self, ban="A3"):
        """Whoever bills this account stalls at the worst moment: its invoice is numbered and stored, not committed."""
        connection = psycopg.connect(self.url)
        try:
            connection.execute("SELECT FROM usage_usagerow WHERE ban = %s FOR UPDATE", [ban])
            yield
        finally:
            connection.close()

    def stalls(self):
        waiting = "SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()"
        return len(self.sql(waiting))

    def wait_for_stalls(self, count=1):
        wait_until(lambda: self.stalls() >= count, f"{count} to stall")

    def finish(self, *commands):
        for command in commands:
            assert command.wait(120) == 0, printed(command)

    def check_invoices(self):
        """One for each account, numbered without a gap, and the same in all else as an undisturbed run's."""
        invoices = self.invoices()
        assert [each["number"] for each in invoices] == [f"{number:06}" for number in NUMBERS]
        assert {each["account"]: each["total"] for each in invoices} == TOTALS
        assert _unnumbered(invoices) == _unnumbered(self.undisturbed)

    def check_mail(self):
        wait_until(lambda: not self.sql("SELECT id FROM jobs_mail WHERE status <> 'sent'"), "the outbox to empty")
        invoices = [message for message in self.smtp.messages if message["Subject"].startswith("Invoice")]
        assert sorted(message["To"] for message in invoices) == [f"a{number}@carrier.example" for number in NUMBERS]
        assert all(next(message.iter_attachments()).get_content().startswith(b"%PDF") for message in invoices)

    def check(self):
        wait_until(lambda: not self.sql("SELECT id FROM jobs_run WHERE finished_at IS NULL"), "every run to end")
        assert self.sql("SELECT result FROM jobs_runtask WHERE status <> 'done'") == []
        assert sorted(self.sql("SELECT invoice_id FROM jobs_accountoutcome WHERE status = 'issued'")) == list(NUMBERS)
        self.check_invoices()
        self.check_mail()


def _unnumbered(invoices):
    return {each["account"]: {**each, "number": None} for each in invoices}
