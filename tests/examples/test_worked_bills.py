"""Each TOML file here is a worked example: input files, commands, and every invoice that must then exist.

With `others`, it names only some of the invoices. An entry under an invoice's `lines` picks the lines with those
fields, and gives their summed quantity or amount.
"""

import json
import shlex
import shutil
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from tariffs.operations.filings import install_library
from tests.commands import run

FOLDER = Path(__file__).parent
MONEY = ("previous_balance", "payments", "adjustments", "total", "amount_due")
SUMS = ("quantity", "amount")


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.toml")), ids=lambda path: path.stem)
def test_the_commands_issue_the_worked_bills(path, tmp_path, monkeypatch):
    example = tomllib.loads(path.read_text())
    monkeypatch.chdir(tmp_path)
    shutil.copy(FOLDER / "rates.csv", tmp_path)
    for name, text in example["files"].items():
        (tmp_path / name).write_text(text)
    install_library()

    for step in example["steps"]:
        result = run(*shlex.split(step["run"]))
        assert result.status == step.get("exit", 0), result.text
        for word in step.get("says", []):
            assert word.lower() in result.text.lower()

    issued = json.loads(run("invoices", "--format", "json").out)
    assert [int(invoice["number"]) for invoice in issued] == list(range(1, len(issued) + 1))
    wanted = sorted(example["invoice"], key=identity)
    named = [each for each in issued if not example.get("others") or identity(each) in map(identity, wanted)]
    assert sorted(map(identity, named)) == list(map(identity, wanted))
    for expected, invoice in zip(wanted, sorted(named, key=identity), strict=True):
        assert_adds_up(invoice)
        assert_matches(invoice, expected)
    assert_prove_themselves(issued, tmp_path, example.get("repriced"))


def assert_prove_themselves(issued, folder, repriced):
    """Where a price changed after it was billed, an audit finds that, and the later bill that makes up for it."""
    for check in [("reconcile",), *(("explain", invoice["number"]) for invoice in issued)]:
        result = run(*check)
        assert result.status == 0, result.text
    for file_format in ("json", "csv"):
        (export := folder / f"issued.{file_format}").write_text(run("invoices", "--format", file_format).out)
        result = run("audit", export, "--format", "json")
        assert (result.status, json.loads(result.out)["difference"]) == (1 if repriced else 0, "0.00"), result.text


def identity(invoice):
    return invoice["account"], str(invoice["bill_date"]), invoice.get("kind", "invoice")


def assert_adds_up(invoice):
    previous, payments, adjustments, total, due = (Decimal(invoice[name]) for name in MONEY)
    assert sum(Decimal(line["amount"]) for line in invoice["lines"]) == total
    assert previous - payments + adjustments + total == due


def assert_matches(invoice, expected):
    for name in expected.keys() - {"lines"}:
        read = Decimal if name in MONEY else str
        assert read(invoice[name]) == read(expected[name]), (identity(invoice), name)
    for entry in expected.get("lines", []):
        pick = {name: value for name, value in entry.items() if name not in SUMS}
        lines = [line for line in invoice["lines"] if pick.items() <= line.items()]
        for name in entry.keys() & SUMS:
            assert sum(Decimal(line[name]) for line in lines) == Decimal(entry[name]), (identity(invoice), entry)
