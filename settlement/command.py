"""The `settlement` command."""

import atexit
import gc
import os
import shutil
import sys
from contextlib import AbstractContextManager, nullcontext
from difflib import get_close_matches
from io import TextIOWrapper
from pathlib import Path
from tempfile import mkdtemp

import django
from django.core import management
from django.core.exceptions import ImproperlyConfigured

from recordkeeping import disk, drafts
from settlement import __version__
from settlement.home import home_folder

DEMO_HOME = Path("settlement-demo")
_COMMANDS = Path(__file__).parent / "jobs/management"
# In the order that a new user meets them. Django's own commands follow under `help --commands`.
FIRST_COMMANDS = ("demo", "init", "load", "bill", "invoices", "explain", "serve", "adduser")
MAKE_A_SITE = ("init", "restore", "demo")
ONLY_READ = ("invoices", "explain", "reconcile", "simulate", "audit", "calls", "backup")
# So that each block of a file reuses the memory of the last, whichever thread had it. These are jemalloc's options.
POLARS_MEMORY = f"dirty_decay_ms:5000,narenas:{(os.cpu_count() or 1) // 4 + 1}"


def main() -> None:
    arguments = sys.argv[1:]
    if isinstance(sys.stdout, TextIOWrapper):
        # A terminal that cannot show an accented name must not stop the command that prints it.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments in (["--version"], ["version"]):
        print(__version__)
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settlement.settings")
    os.environ.setdefault("_RJEM_MALLOC_CONF", POLARS_MEMORY)
    if arguments[:1] == ["demo"]:
        _use_demo_home()
    try:
        _make_no_home_in_vain(arguments)
        with _head_start(arguments):
            _set_up()
            _dispatch(arguments)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except Exception as error:
        if disk.is_full(error):
            sys.exit("The disk is full. Nothing is half done: make room, and run this again.")
        if isinstance(error, OSError):
            sys.exit(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        raise
    except KeyboardInterrupt:
        print("Stopped. Nothing is half done.", file=sys.stderr)
        sys.exit(130)


def _make_no_home_in_vain(arguments: list[str]) -> None:
    """Reading the settings makes the home folder. A command with nothing to keep there gets a passing one."""
    if home_folder().exists():
        return
    name = arguments[0] if arguments else "help"
    ours, djangos = (management.find_commands(folder) for folder in (str(_COMMANDS), management.__path__[0]))
    if {"--help", "-h"}.isdisjoint(arguments) and name in (*ours, *djangos) and name not in ("template", "check"):
        if name in (*MAKE_A_SITE, *djangos):
            return
        if not os.environ.get("DATABASE_URL"):
            sys.exit(f"There is no site in {home_folder()}. Run `settlement init` first, or set SETTLEMENT_HOME.")
        if name not in ONLY_READ and "--dry-run" not in arguments:
            return
    os.environ["SETTLEMENT_HOME"] = mkdtemp(prefix="settlement-")
    atexit.register(shutil.rmtree, os.environ["SETTLEMENT_HOME"], ignore_errors=True)


def _head_start(arguments: list[str]) -> AbstractContextManager[None]:
    """`--d` can only begin `--dry-run`, which keeps nothing."""
    keeps_files = arguments[:1] == ["load"] and not any(each.startswith("--d") for each in arguments)
    large = list(filter(drafts.is_large, map(Path, arguments[1:]))) if keeps_files else []
    return drafts.drafting(large[-1]) if large else nullcontext()


def _set_up() -> None:
    """What Django makes as it starts lives until the end, so it is not worth searching for garbage."""
    gc.disable()
    try:
        django.setup()
    finally:
        gc.freeze()
        gc.enable()
    # A bill makes thousands of small values and few cycles, so the usual search after every 700 finds nothing.
    gc.set_threshold(20_000)
    # Nor is anything worth searching for as the process ends.
    atexit.register(gc.freeze)


def _dispatch(arguments: list[str]) -> None:
    commands = management.get_commands()
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_overview(commands))
    elif arguments[0] in commands or arguments[0] == "help":
        management.execute_from_command_line(["settlement", *arguments])
    else:
        near = get_close_matches(arguments[0], commands, 1)
        hint = f"Did you mean '{near[0]}'?" if near else "Run `settlement --help` for a list."
        print(f"There is no command '{arguments[0]}'. {hint}", file=sys.stderr)
        sys.exit(2)


def _overview(commands: dict[str, str]) -> str:
    ours = [name for name, app in commands.items() if app == "settlement.jobs"]
    ordered = [*(name for name in FIRST_COMMANDS if name in ours), *sorted(set(ours) - set(FIRST_COMMANDS))]
    summaries = (management.load_command_class("settlement.jobs", name).help.strip().split("\n")[0] for name in ordered)
    return "\n".join(
        [
            "Settlement: carrier access billing.\n\nusage: settlement COMMAND [options]\n",
            *(f"  {name:<12}{summary}" for name, summary in zip(ordered, summaries, strict=True)),
            "\n`settlement COMMAND --help` says more. New here? Start with `settlement demo`.",
        ]
    )


def _use_demo_home() -> None:
    """The demo never touches a real site's database, broker, files or mail."""
    for name in list(os.environ):
        if name in ("DATABASE_URL", "REDIS_URL") or (name.startswith("SETTLEMENT_") and name != "SETTLEMENT_TIME_ZONE"):
            del os.environ[name]
    os.environ["SETTLEMENT_HOME"] = str(DEMO_HOME.resolve())
