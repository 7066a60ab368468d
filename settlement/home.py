"""Where a site keeps its files. Reading the settings makes that folder; asking here does not."""

import os
from pathlib import Path


def home_folder() -> Path:
    return Path(os.environ.get("SETTLEMENT_HOME") or "var").expanduser().resolve()
