"""The command as a user meets it: from a built wheel, far from the checkout."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.standalone

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder)
    return folder


@pytest.fixture
def settlement(unpacked, tmp_path):
    def run(*arguments, **variables):
        inherited = {k: v for k, v in os.environ.items() if not re.match("SETTLEMENT_|DJANGO_|DATABASE_|REDIS_", k)}
        env = {**inherited, "PYTHONPATH": str(unpacked), **variables}
        command = [sys.executable, "-c", "from settlement.command import main; main()", *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done

    return run


def test_the_wheel_has_every_template_static_file_tariff_and_page_of_the_manual(unpacked):
    places = {"templates": "settlement/templates", "settlement": "settlement", "tariffs": "tariffs"}
    places["docs"] = "settlement/docs"
    wanted = [
        unpacked / place / path.relative_to(ROOT / folder)
        for folder, place in places.items()
        for path in (ROOT / folder).rglob("*.*")
        if "__pycache__" not in path.parts
    ]
    assert len(wanted) > 100
    assert [path for path in wanted if not path.exists()] == []


def test_the_demo_bills_in_a_home_of_its_own_and_its_records_agree(settlement, tmp_path):
    demo = settlement("demo", SETTLEMENT_HOME="real", DATABASE_URL="postgresql:///not-for-the-demo")
    assert demo.returncode == 0, demo.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["settlement-demo"]
    assert len(list(tmp_path.glob("settlement-demo/invoices/*.pdf"))) > 8 * 6

    home = {"SETTLEMENT_HOME": "settlement-demo"}
    assert settlement("reconcile", **home).returncode == 0
    assert "billed twice" in settlement("audit", "settlement-demo/samples/bureau-bill.csv", **home).stdout
    assert "a difference of -$" in settlement("simulate", "settlement-demo/samples/proposed-rates.csv", **home).stdout


def test_the_demo_leaves_a_folder_that_it_did_not_make(settlement, tmp_path):
    (tmp_path / "settlement-demo").mkdir()
    (mine := tmp_path / "settlement-demo/mine.csv").write_text("precious")
    assert (settlement("demo").returncode, mine.read_text()) == (1, "precious")


@pytest.mark.parametrize(
    ("arguments", "variables", "status", "says"),
    [
        (["--help"], {}, 0, "Start with `settlement demo`"),
        (["bil"], {}, 2, "Did you mean 'bill'?"),
        (["invoices"], {}, 1, "Run `settlement init` first"),
        (["init"], {"SETTLEMENT_TIME_ZONE": "Central"}, 1, "is not a zone"),
        (["init"], {"DATABASE_URL": "mysql:///billing"}, 1, "must start with postgresql://"),
    ],
)
def test_a_mistake_gets_advice(settlement, arguments, variables, status, says):
    done = settlement(*arguments, **variables)
    assert done.returncode == status
    assert says in done.stdout + done.stderr


@pytest.mark.parametrize("command", ["--help", "bil", "load --help", "template usage", "invoices", "doctor"])
def test_a_command_that_has_nothing_to_keep_leaves_no_home(settlement, tmp_path, command):
    done = settlement(*command.split())
    assert done.stdout + done.stderr and list(tmp_path.iterdir()) == []
