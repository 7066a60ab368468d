"""Bringing a database to this version's tables."""

from collections.abc import Iterable

from django.apps import apps
from django.apps.registry import Apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def migrate() -> None:
    if connection.introspection.table_names():
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    else:
        create_tables()


def create_tables() -> None:
    """For an empty database: straight from the models, which is many times quicker than replaying each migration.

    So a migration may rewrite rows, but must not add any that a new site needs.
    """
    create_tables_of(apps, MigrationLoader(None).disk_migrations)
    emit_post_migrate_signal(0, False, connection.alias, apps=apps, plan=[])


def create_tables_of(registry: Apps, migrations: Iterable[tuple[str, str]]) -> None:
    """`registry` has the models as those migrations leave them."""
    record = MigrationRecorder.Migration
    with connection.schema_editor() as editor:
        editor.create_model(record)
        for model in registry.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        record.objects.bulk_create(record(app=app, name=name) for app, name in sorted(migrations))
