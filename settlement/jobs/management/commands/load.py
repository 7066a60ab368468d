import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from django.utils import timezone

from accounts.models import Upload
from recordkeeping.drafts import is_large
from recordkeeping.errors import Refusal
from settlement.billing.price_previews import from_stored
from settlement.documents.price_sheets import as_text
from settlement.intake.downloads import faulty_rows
from settlement.intake.kind import Options, Progress
from settlement.intake.kinds import all_kinds
from settlement.intake.loading import Loader, rehearsal
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Load accounts, rates, factors, usage and other files.

Files load in order, and each one's kind is told from its headings. They may be CSV, TSV or Excel,
zipped or not, or a tariff's YAML. A file loads whole or not at all, and loading the same content
again changes nothing. `settlement template` lists each kind's columns.

examples:
  settlement load rates.csv accounts.xlsx march.csv
  settlement load --dry-run march.csv
  settlement load --replace march-corrected.csv
  settlement load --instead-of march.csv march-corrected.csv
  settlement load --set account=405-0001 --set routing=direct switch-report.csv"""

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", type=Path, metavar="FILE", help="loaded in the order given")
        add("--dry-run", action="store_true", help="check the files, and store nothing")
        add("--kind", default="", choices=all_kinds(), metavar="KIND", help=f"one of {', '.join(all_kinds())}")
        add("--set", action="append", default=[], type=setting, metavar="COLUMN=VALUE", help="supply a missing column")
        add("--ignore", action="append", default=[], metavar="COLUMN", help="leave out a column, whatever it holds")
        overlap = parser.add_mutually_exclusive_group()
        overlap.add_argument("--replace", action="store_true", help="take the file as a correction of earlier ones")
        overlap.add_argument("--add", action="store_true", help="take usage that overlaps as further traffic")
        add("--instead-of", default="", metavar="FILE", help="put it in the place of a loaded file, by name or number")
        add("--profile", default="", metavar="NAME", help="read with this source profile")
        add("--sheet", default="", metavar="NAME", help="the sheet, or the file in an archive, where there are several")
        add("--layout", default="", metavar="NAME", help="a switch's call format: asterisk, freeswitch, emi, or a file")
        add("--timezone", default="", metavar="ZONE", help="the zone of times with no offset (default: the company's)")
        add("--faulty", type=Path, metavar="DIR", help="write a refused file's faulty rows here, with the reasons")

    def handle(self, *args: Any, **given: Any) -> None:
        names = ("kind", "ignore", "profile", "sheet", "layout", "timezone", "replace", "add", "dry_run")
        if given["instead_of"] and len(given["files"]) > 1:
            raise Refusal("Only one file can take the place of another. Load the others by themselves.")
        options = Options(
            instead_of=given["instead_of"], constants=dict(given["set"]), **{name: given[name] for name in names}
        )
        if missing := [str(path) for path in given["files"] if not path.is_file()]:
            raise Refusal("\n".join(f"{path}: there is no such file." for path in missing))
        if any(map(is_large, given["files"])):
            # While its draft is being made. Most files that are so large are of calls.
            import_module("settlement.intake.calls.loading")
        refused = []
        with rehearsal() if options.dry_run else nullcontext():
            for path in given["files"]:
                upload = load(path, options)
                self.report(upload, given["faulty"])
                refused += [upload.name] if upload.status == Upload.Status.REFUSED else []
        if options.dry_run:
            self.stdout.write("This was a dry run: nothing was stored.")
        if refused:
            raise Refusal(f"Nothing was loaded from {', '.join(refused)}.")

    def report(self, upload: Upload, faulty: Path | None) -> None:
        first, *notes = upload.summary.splitlines()
        if upload.status != Upload.Status.REFUSED:
            notes += [line for sheet in from_stored(upload.prices) for line in as_text(sheet)] if upload.prices else []
            self.stdout.write("\n  ".join([f"{upload.name} ({upload.kind}): {first}", *notes]))
            return
        self.stderr.write("\n  ".join([f"{upload.name} is refused:", first, *notes]))
        if faulty and upload.faulty_rows:
            faulty.mkdir(parents=True, exist_ok=True)
            (path := faulty / f"{upload.name[:200]}.faulty.xlsx").write_bytes(faulty_rows(upload))
            self.stderr.write(f"  The faulty rows are in {path}.")


def load(path: Path, options: Options) -> Upload:
    loader = Loader(today=timezone.localdate())
    with progress_bar(path.name) if sys.stderr.isatty() else nullcontext(loader.progress) as progress:
        loader = replace(loader, progress=progress)
        return loader.rehearse(path, options) if options.dry_run else loader.load(path, options)


@contextmanager
def progress_bar(name: str) -> Iterator[Progress]:
    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(name), total=1)
        yield lambda stage, share: bar.update(task, description=markup.escape(f"{stage} {name}"), completed=share)


def setting(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column.strip() and equals and text.isprintable()):
        raise ArgumentTypeError(f"{text!r} is not like account=405-0001")
    return column.strip(), value
