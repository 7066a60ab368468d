"""The programs that the tests take from the system. `python -m tests.programs` installs those that are missing.

On Debian they come from apt, as root or through sudo. Elsewhere the servers and the font come from conda-forge, into
the virtual environment, and Chromium from Playwright.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from settlement.documents.pdf import fonts

CONDA_PREFIX = Path(sys.prefix, "programs")
# By Debian's names.
CONDA_PACKAGES = {"postgresql": "postgresql", "redis-server": "redis-server", "fonts-wqy-microhei": "font-ttf-noto-cjk"}
FONT_FOLDERS = (*fonts.FOLDERS, CONDA_PREFIX / "fonts")


def program(name):
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: -float(path.parent.name))
    folders = [os.environ.get("PATH", ""), *map(str, debian), str(CONDA_PREFIX / "bin")]
    return shutil.which(name, path=os.pathsep.join(folders))


def required(name):
    if found := program(name):
        return Path(found)
    raise FileNotFoundError(f"The tests need {name}. `python -m tests.programs` installs it.")


def system_chromium():
    """None means the one that Playwright downloads."""
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def _has_chromium():
    if system_chromium():
        return True
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        return Path(playwright.chromium.executable_path).exists()


def missing():
    """By Debian's names."""
    found = {"postgresql": program("initdb"), "redis-server": program("redis-server"), "chromium": _has_chromium()}
    found["fonts-wqy-microhei"] = any(any(folder.rglob(name)) for folder in FONT_FOLDERS for name in fonts.FILES)
    return [package for package, there in found.items() if not there]


def _as_root():
    """What to put before a command. None if this user cannot become root."""
    if os.geteuid() == 0:
        return []
    may_ask = [] if sys.stdin.isatty() else ["--non-interactive"]
    return ["sudo"] if shutil.which("sudo") and subprocess.call(["sudo", *may_ask, "true"]) == 0 else None


def _run(*command):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def install():
    if not (packages := missing()):
        return
    print(f"Installing {', '.join(packages)} for the tests...", flush=True)
    if Path("/etc/debian_version").exists() and (root := _as_root()) is not None:
        apt = [*root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300"]
        _run(*apt, "update")
        _run(*apt, "install", "--yes", "--no-install-recommends", *packages)
    else:
        conda = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
        if conda and (theirs := [CONDA_PACKAGES[name] for name in packages if name in CONDA_PACKAGES]):
            verb = "install" if CONDA_PREFIX.exists() else "create"
            _run(conda, verb, "--yes", "--prefix", CONDA_PREFIX, "--override-channels", "-c", "conda-forge", *theirs)
        if "chromium" in packages:
            _run(sys.executable, "-m", "playwright", "install", "chromium")
    if packages := missing():
        sys.exit(f"Install {', '.join(packages)} with your system's package manager, and run this again.")


if __name__ == "__main__":
    install()
