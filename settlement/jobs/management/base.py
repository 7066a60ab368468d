"""What every command shares."""

import getpass
import sys
from argparse import ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.core.management.base import BaseCommand, CommandParser, DjangoHelpFormatter
from django.db import DatabaseError, InterfaceError, connection
from django.db.migrations.executor import MigrationExecutor

from recordkeeping import disk
from recordkeeping.errors import Refusal
from recordkeeping.history import acting_as
from tariffs.engine.wording import printable

if TYPE_CHECKING:
    from rich.console import Console


class _Formatter(DjangoHelpFormatter, RawDescriptionHelpFormatter):
    pass


class SettlementCommand(BaseCommand):
    """A `Refusal` goes to standard error, with exit status 1. The first line of `help` is the command's summary."""

    requires_system_checks = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color", "--force-color")
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        return super().create_parser(prog_name, subcommand, formatter_class=_Formatter, **kwargs)

    def execute(self, *args: Any, **options: Any) -> Any:
        with acting_as(f"{_login()} (command)"):
            return super().execute(*args, **options)

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except Refusal as refusal:
            sys.exit(str(refusal))
        except (DatabaseError, InterfaceError) as error:
            if not disk.is_full(error) and (advice := database_advice()):
                sys.exit(advice)
            raise

    @cached_property
    def console(self) -> "Console":
        """Standard output, for tables. Markup is off, so that users' text stays text."""
        from rich.console import Console

        out = self.stdout._out
        width = None if out.isatty() else 200
        return Console(file=out, width=width, markup=False, highlight=False, emoji=False)

    def print_table(self, titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """A title that starts with ">" heads a column of figures."""
        from rich import box
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for title in titles:
            figures = title.startswith(">")
            table.add_column(title.lstrip(">"), justify="right" if figures else "left", overflow="fold")
        for row in rows:
            table.add_row(*(printable(str(cell)) for cell in row))
        self.console.print(table)


def day(text: str) -> date:
    """The type of an argument that is a date."""
    try:
        parsed = date.fromisoformat(text)
    except ValueError:
        parsed = date.min
    if not 1970 <= parsed.year <= 2200:
        raise ArgumentTypeError(f"'{text}' is not a date such as 2026-04-01")
    return parsed


def from_one_to(most: int) -> Callable[[str], int]:
    """The type of an argument that is a count."""

    def whole_number(text: str) -> int:
        if not text.isdecimal() or not 1 <= int(text) <= most:
            raise ArgumentTypeError(f"'{text}' is not a whole number from 1 to {most}")
        return int(text)

    return whole_number


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def database_advice() -> str:
    try:
        executor = MigrationExecutor(connection)
    except (DatabaseError, InterfaceError) as error:
        return f"The database cannot be reached: {error}"
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return "The database is not set up for this version. Run `settlement init` first."
    return ""
