"""`python -m tests.command_reference` writes docs/commands.md from the commands' own help."""

import argparse
import os
import re
from pathlib import Path

import django
from django.core.management import get_commands, load_command_class

PAGE = Path(__file__).parents[1] / "docs/commands.md"
OPENING = """# Commands

This page has what `settlement COMMAND --help` prints for each command. A command exits with 0 when it has done its
work, with 1 when it refused something or found a fault, and with 2 when it was typed wrongly."""


def reference():
    names = sorted(name for name, app in get_commands().items() if app == "settlement.jobs")
    return "\n\n".join([OPENING, *(part for name in names for part in _parts(name))]) + "\n"


def _parts(name):
    parser = load_command_class("settlement.jobs", name).create_parser("settlement", name)
    summary, _, rest = parser.description.strip().partition("\n")
    yield from (f"## {name}", summary)
    if rest.strip():
        yield f"```text\n{rest.strip()}\n```"
    if shown := [each for each in parser._actions if each.help != argparse.SUPPRESS and each.dest != "help"]:
        rows = (f"| `{_written(each)}` | {_meaning(each)} |" for each in shown)
        yield "\n".join(["| Argument | Meaning |", "|---|---|", *rows])


def _written(action):
    value = action.metavar or (f"{{{','.join(action.choices)}}}" if action.choices else action.dest.upper())
    value += "..." if action.nargs in ("+", "*") else ""
    if not action.option_strings:
        return f"[{value}]" if action.nargs in ("?", "*") else value
    return action.option_strings[-1] + ("" if action.nargs == 0 else f" {value}")


def _meaning(action):
    return re.sub(r"([|*<\[])", r"\\\1", " ".join(((action.help or "") % vars(action)).split()))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    PAGE.write_text(reference())
