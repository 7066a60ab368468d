"""The whole night (bill, draw, file and mail), beside the first release and a plain script."""

import shutil
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import night_baseline
from tests.benchmarks.measure import best, measure, table
from tests.benchmarks.night_files import ACCOUNTS, BILL_DATE, account_row, write_files, written
from tests.benchmarks.releases import RELEASE, TODAYS, SiteOf, check_out

LINES = """SELECT ban, position, description, jurisdiction, quantity, rate, amount, minutes
FROM ledger_invoiceline JOIN ledger_invoice ON number = invoice_id ORDER BY ban, position"""


class Version:
    """A site that is run by the code in that folder, with the files loaded."""

    def __init__(self, code, folder, files):
        self.code, self.folder, self.nights, self.loads = code, folder, [], defaultdict(list)
        # A first night on an empty site, so that no figure has the compiling of modules in it.
        warm = SiteOf(code, folder / "warm")
        for arguments in ["init"], ["nightly"], ["load", files["company"]]:
            warm.run(*arguments)
        self.site = SiteOf(code, folder / "loaded")
        self.init = self.site.measure("init")
        for path in files.values():
            self.site.run("load", path)

    def load_accounts(self, few, many):
        """Each on a copy of the site. The file of one row gives the command's start."""
        for path in few, many:
            home = shutil.copytree(self.site.home, self.folder / f"{path.stem}-{len(self.loads[path])}")
            self.loads[path].append(SiteOf(self.code, home).measure("load", path).cpu_seconds)

    def run_night(self, accounts):
        copy = SiteOf(self.code, shutil.copytree(self.site.home, self.folder / f"night-{len(self.nights)}"))
        self.nights.append(copy.measure("nightly", "--date", BILL_DATE))
        # The staff's summary is one more message.
        made = len(list(copy.home.glob("files/invoices/*/*.pdf"))), len(list(copy.home.glob("mail/*.eml"))) - 1
        assert made == (accounts, accounts), f"{made} PDFs and messages"
        self.lines = copy.ask(LINES)

    @property
    def night(self):
        return best(self.nights)


def benchmark(quick):
    accounts, tries = (20, 1) if quick else (500, 3)
    with TemporaryDirectory() as scratch:
        folder, scripts = Path(scratch), []
        files = write_files(folder, accounts)
        released = Version(check_out(folder / "code"), folder / "released", files)
        now = Version(TODAYS, folder / "now", files)
        rows = [account_row(accounts + each, BILL_DATE) for each in range(4 * accounts + 1)]
        few, many = written(folder / "few.csv", [ACCOUNTS, rows[0]]), written(folder / "many.csv", [ACCOUNTS, *rows])
        # In turns, as a shared machine's speed drifts.
        for each in range(tries):
            scripts.append(plain_night(files["usage"], folder / f"plain-{each}"))
            for version in released, now:
                version.run_night(accounts)
                version.load_accounts(few, many)
    plain = best(scripts)
    assert now.lines == released.lines, "the two versions gave different invoices"
    assert plain.output.split() == [str(accounts), str(sum(line[-1] for line in now.lines))], "the minutes differ"
    yield "## The night"
    yield f"{accounts} accounts, and {len(now.lines) // accounts} lines on an invoice."
    costs = {"A plain script": plain, f"The first release, `{RELEASE}`": released.night, "**This version**": now.night}
    header = ["", ">Seconds", ">CPU ms an account", ">× the script", ">× the first release", ">Peak MB"]
    yield table(header, [row(name, cost, accounts, plain, released.night) for name, cost in costs.items()])
    versions = {"The first release": released, "**This version**": now}
    loading = {name: (min(it.loads[many]) - min(it.loads[few])) / (4 * accounts) for name, it in versions.items()}
    rows = [(name, f"{it.init.seconds:.1f}", f"{loading[name] * 1000:.1f}") for name, it in versions.items()]
    yield table(["", ">`init` on an empty home, s", ">Loading an account, CPU ms"], rows)


def row(name, cost, accounts, *others):
    times = (f"{cost.cpu_seconds / other.cpu_seconds:.2f}" for other in others)
    return name, f"{cost.seconds:.1f}", f"{cost.cpu_seconds / accounts * 1000:.1f}", *times, f"{cost.megabytes:.0f}"


def plain_night(usage, folder):
    folder.mkdir()
    return measure([sys.executable, night_baseline.__file__, usage, folder])
