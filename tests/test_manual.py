"""The manual. Building it, in `make check`, finds the links within it that lead nowhere."""

import re
from pathlib import Path

import pytest
import yaml
from django.contrib import admin

from settlement.staff import manual
from settlement.staff.pages import PAGES
from tests import command_reference, people

ROOT = Path(__file__).parents[1]

admin.autodiscover()


def links(page):
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md", "CHANGELOG.md"])
def test_every_link_into_the_manual_leads_somewhere(name):
    for file, anchor in links(ROOT / name):
        target = ROOT / (file or name)
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_contents_list_every_page_in_the_order_of_the_built_site():
    _, *groups = yaml.safe_load((ROOT / "mkdocs.yml").read_text())["nav"]
    pages = [page for group in groups for each in group.values() for page in each]
    assert re.findall(r"^\| \[.*?\]\((.*?)\)", (ROOT / "docs/index.md").read_text(), re.MULTILINE) == pages


def test_the_command_reference_is_what_the_commands_say():
    assert command_reference.PAGE.read_text() == command_reference.reference(), "run `make manual`"


def test_every_staff_page_and_list_has_its_place_in_the_manual():
    lists = [f"{model._meta.app_label}_{model._meta.model_name}_changelist" for model in admin.site._registry]
    assert [name for name in (*lists, *(name for _, name, _ in PAGES)) if not manual.place_for(name)] == []


@pytest.mark.django_db
def test_the_site_serves_each_place_that_its_pages_link_to_and_no_other_file():
    viewer = people.client_of(people.staff("viewer"))
    assert 'href="/admin/manual/held-bills.md"' in viewer.get("/admin/held-bills/").text
    for name, _, anchor in (place.partition("#") for place in manual.EXPLAINS):
        shown = viewer.get(f"/admin/manual/{name}")
        assert shown.status_code == 200 and (not anchor or f'id="{anchor}"' in shown.text), (name, anchor)
    assert viewer.get("/admin/manual/tutorial/usage.csv").getvalue().startswith(b"account,")
    assert viewer.get("/admin/manual/../README.md").status_code == 404
