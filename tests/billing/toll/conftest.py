from textwrap import dedent

import pytest

from tariffs.operations.filings import install_library
from tests.commands import run


@pytest.fixture
def load(db, tmp_path):
    """Loads text as a file, by the command. Unless `refused` is set, it has to be taken."""
    install_library()

    def load(text, *options, refused=False, name="file.csv"):
        (tmp_path / name).write_text(dedent(text).lstrip())
        result = run("load", tmp_path / name, *options)
        assert result.status == int(refused), result.text
        return result.text

    return load


@pytest.fixture
def subscribe(load):
    """Opens account A, billed on the first from March 2026, with a plan that it has had since January."""

    def subscribe(plan, tariff="CBTS-OK-4", start="2026-01-01", ban="A", carrier="Alder", **columns):
        load(f"account,carrier,tariff,bill_day,start\n{ban},{carrier},{tariff},1,2026-03-01")
        row = {"account": ban, "plan": plan, "start": start, **columns}
        return load(f"{','.join(row)}\n{','.join(map(str, row.values()))}")

    return subscribe
