from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from settlement.intake.downloads import blank_template, need_of
from settlement.intake.kinds import all_kinds
from settlement.jobs.management.base import SettlementCommand


class Command(SettlementCommand):
    help = """Show the columns of each kind of file, or write blank workbooks to fill in."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        tables = [name for name, kind in all_kinds().items() if kind.columns]
        parser.add_argument("kind", nargs="?", choices=tables, metavar="KIND", help=f"one of {', '.join(tables)}")
        parser.add_argument("--out", type=Path, metavar="DIR", help="write the workbooks here")

    def handle(self, *args: Any, **options: Any) -> None:
        for kind in (each for name, each in all_kinds().items() if each.columns and options["kind"] in (None, name)):
            if folder := options["out"]:
                folder.mkdir(parents=True, exist_ok=True)
                (path := folder / f"{kind.name}-template.xlsx").write_bytes(blank_template(kind))
                self.stdout.write(str(path))
                continue
            self.stdout.write(f"{kind.name}: {kind.about}")
            for column in kind.columns:
                about = f"{column.type.expects} ({need_of(kind, column)}). {column.help}"
                self.stdout.write(f"  {column.name:<22}{about.strip()}")
