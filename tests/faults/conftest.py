"""Real PostgreSQL, Redis, workers and SMTP, with six invented carriers whose bills of April 1 are due."""

import pytest

from tests.faults.plant import FILES, Plant
from tests.faults.small import Small, add_admin
from tests.mail_server import MailServer
from tests.servers import PostgreSQL, Redis
from tests.sites import Site


@pytest.fixture(scope="session")
def postgresql():
    with PostgreSQL() as server:
        yield server


@pytest.fixture(scope="session")
def loaded(postgresql, tmp_path_factory):
    """A site with the files loaded and nothing billed, for each test to copy."""
    folder = tmp_path_factory.mktemp("loaded")
    site = Site(folder / "home", DATABASE_URL=postgresql.new_database())
    for name, text in FILES.items():
        (folder / name).write_text(text)
    site.run("init")
    site.run("load", *(folder / name for name in FILES))
    return site


@pytest.fixture(scope="session")
def undisturbed(postgresql, loaded, tmp_path_factory):
    """The invoices of a run in one process, with nothing in its way."""
    with Plant(tmp_path_factory.mktemp("undisturbed"), postgresql, loaded) as plant:
        plant.run("bill", "--date", "2026-04-01")
        return plant.invoices()


@pytest.fixture
def plant(postgresql, loaded, undisturbed, tmp_path):
    with Redis() as redis, MailServer() as smtp, Plant(tmp_path / "home", postgresql, loaded, redis, smtp) as plant:
        plant.undisturbed = undisturbed
        yield plant


@pytest.fixture(scope="session")
def small_template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    site = Site(folder / "home")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    site.run("init")
    site.run("load", *(folder / name for name in FILES))
    site.token = add_admin(site)
    return site


@pytest.fixture
def small(small_template, tmp_path):
    """The same carriers on SQLite, with no servers."""
    with Small(tmp_path / "small", small_template) as site:
        yield site
