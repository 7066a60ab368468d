"""Finds the Chromium that the browser tests drive. `python -m tests.browser` installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright


def system_chromium():
    """None means the one that Playwright downloads."""
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def install():
    with sync_playwright() as playwright:
        if system_chromium() or Path(playwright.chromium.executable_path).exists():
            return
    print("Installing Chromium for the browser tests...", flush=True)
    if Path("/etc/debian_version").exists() and os.geteuid() == 0:
        quietly = {
            "check": True,
            "env": {**os.environ, "DEBIAN_FRONTEND": "noninteractive"},
            "stdout": subprocess.DEVNULL,
        }
        subprocess.run(["apt-get", "update"], **quietly)
        subprocess.run(["apt-get", "install", "--yes", "chromium"], **quietly)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    install()
