from contextlib import contextmanager

import pytest
from django.apps import apps
from django.db import connection, models, transaction
from django.db.models.functions import Concat, Left
from django.test import override_settings
from django.utils import timezone

from recordkeeping import guards
from settlement.billing.out_of_date import look_again
from settlement.jobs.demo.story import Story
from settlement.jobs.demo.topics import TOPICS
from tariffs.operations.filings import install_library
from tests.people import HOSTILE
from tests.web.records import add_the_rest

FREE_TEXT = {
    *("name", "carrier_name", "address", "description", "element", "reason", "basis", "reference", "note", "summary"),
    *("subject", "body", "message", "text", "result", "error", "first_name", "sent_by", "history_actor", "source"),
}


@pytest.fixture(scope="module")
def demo(django_db_setup, django_db_blocker, tmp_path_factory):
    """The demo's six months, which use every feature, with a hostile start to all that people can type."""
    home = tmp_path_factory.mktemp("demo")
    with django_db_blocker.unblock(), override_settings(MEDIA_ROOT=home / "files"), _rolled_back():
        install_library()
        story = Story(timezone.localdate(), home)
        for tell in TOPICS:
            tell(story)
        story.play()
        add_the_rest(story.today)
        look_again()
        _spoil_free_text()
        yield home


@pytest.fixture
def site(demo, db, settings):
    settings.MEDIA_ROOT = demo / "files"


@contextmanager
def _rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _spoil_free_text():
    # PostgreSQL alters no table that still has checks to make.
    connection.check_constraints()
    guards.lift(connection)
    for model in apps.get_models():
        for field in model._meta.fields:
            is_text = isinstance(field, models.CharField | models.TextField) and not field.choices
            if is_text and field.name in FREE_TEXT and model._meta.app_label != "auth":
                spoiled = Concat(models.Value(HOSTILE), field.name, output_field=models.TextField())
                model._default_manager.update(**{field.name: Left(spoiled, field.max_length or 100_000)})
    connection.check_constraints()
    guards.install(connection)
