"""docs/recipes.md, applied word for word to a copy of the source."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.faults.plant import FILES
from tests.sites import Site

pytestmark = pytest.mark.standalone

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\w+)\n\{?# (\S+).*\n((?s:.*?))^```", re.MULTILINE)
VISIT = """
from django.test import Client
from accounts.models import Carrier, User
from accounts.operations.tokens import issue_token

carrier = User.objects.create_user("lee", carrier=Carrier.objects.get(name="Carrier 2"))
for user, path in (
    (User.objects.create_superuser("pat"), "/admin/addresses/"),
    (carrier, "/portal/addresses/"),
    (carrier, "/api/v1/addresses/"),
):
    client = Client(headers={"host": "localhost", "authorization": "Token " + issue_token(user, "Recipes")})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    text = client.get(path).text
    print("A1" in text, "A2" in text)
"""


def apply_recipes(copy):
    for language, name, text in BLOCK.findall((ROOT / "docs/recipes.md").read_text()):
        if language == "diff":
            lines, source = text.splitlines(keepends=True), (copy / name).read_text()
            for context, added in zip(lines[::2], lines[1::2], strict=True):
                assert source.count(f"\n{context[1:]}") == 1, context
                source = source.replace(f"\n{context[1:]}", f"\n{context[1:]}{added[1:]}")
            text = source
        (copy / name).write_text(text)


def test_each_recipe_adds_what_it_says(tmp_path):
    copy = tmp_path / "source"
    for folder in "settlement", "accounts", "tariffs", "recordkeeping", "templates":
        shutil.copytree(ROOT / folder, copy / folder)
    apply_recipes(copy)
    site = Site(tmp_path / "home")
    site.command = lambda *arguments: [sys.executable, shutil.copy(ROOT / "manage.py", copy), *map(str, arguments)]
    fee = 'code: COX-OK-2\naccount_fee: {effective: 2026-04-01, amount: 25, section: "9.1"}\n'
    files = {**FILES, "fee.yaml": fee, "new.csv": "prospect\nElm Wireless\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    site.run("init")
    assert "new.csv (prospects): 1 row, 1 added" in site.run("load", *(tmp_path / name for name in files)).stdout

    assert "Accounts with no postal address: 6." in site.run("nightly", "--date", "2026-04-01").stdout
    site.run("void", "000001", "--reason", "Sent in error", "--date", "2026-04-02")
    site.run("bill", "--date", "2026-05-01")
    totals = {ban: [each["total"] for each in site.invoices() if each["account"] == ban] for ban in ("A1", "A2")}
    # The usage is $4 and $8. What the void took back is billed again, with May's fee.
    assert totals == {"A1": ["29.00", "-29.00", "54.00"], "A2": ["33.00", "25.00"]}

    seen = subprocess.check_output(site.command("shell", "--no-imports", "-c", VISIT), env=site.env, text=True)
    assert seen.splitlines() == ["True True", "False True", "False True"]
